import pytest

import hubroute as hr
from hubroute.io.table.text import split


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8-sig", "İzmir,Ağrı"),
        ("utf-16", "İzmir,Ağrı"),
        ("utf-16-be", "İzmir,Ağrı"),
        ("cp1254", "İzmir,Ağrı"),
        ("cp1252", "Köln,Besançon"),
        ("cp1250", "Łódź,Gdańsk"),
        ("cp1251", "Москва,Новосибирск"),
    ],
)
def test_encodings(read, encoding, names):
    assert list(read(f"{names}\n0,1\n2,0", encoding).nodes) == names.split(",")


def test_a_stray_byte_in_utf8_is_pointed_out(tmp_path):
    (tmp_path / "in.csv").write_bytes("İzmir,Ağrı\n0,1\n2,0\n".encode() + b"caf\xe9")
    with pytest.raises(hr.InputError, match="line 4"):
        hr.read_network(tmp_path / "in.csv")


@pytest.mark.parametrize("separator", ",;\t|")
def test_a_table_of_names_alone_is_split(separator):
    rows = [["From", "To", "Via"], ["New York", "San Jose", "St Louis"]]
    assert split("\n".join(map(separator.join, rows)))[0] == rows


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t"])
def test_numbers_within_names_do_not_make_spaces_the_separator(separator):
    rows = [
        ["Depot", "Route", "Stop no", "Town", "Type", "Driver"],
        ["Main depot", "Van 1 North", "1", "Ash", "Rigid 12 t", "Agency"],
        ["Main depot", "Van 2 South", "1", "Birch", "Rigid 12 t", "Own"],
    ]
    assert split("\n".join(map(separator.join, rows)))[0] == rows


def test_a_title_with_a_comma_does_not_split_decimal_commas():
    rows = split("Times, in minutes\n1 2 1,5\n2 1 2,5")[0]
    assert rows[1:] == [["1", "2", "1,5"], ["2", "1", "2,5"]]

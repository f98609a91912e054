import numpy as np
import pytest

import hubroute as hr
from tests.io.samples import ABC, NUMBERED

SYMMETRIC = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]
ONE_WAY = [[0, 5, 7], [6, 0, 3], [8, 4, 0]]


@pytest.mark.parametrize(
    ("text", "nodes", "times"),
    [
        (",A,B,C\nA,0,5,7\nB,6,0,3\nC,8,4,0", ABC, ONE_WAY),
        ("from/to,C,A,B\nA,7,0,5\nB,3,6,0\nC,0,8,4", ABC, ONE_WAY),
        ("A B C\nA 0 5 7\nB 6 0 3\nC 8 4 0", ABC, ONE_WAY),
        ("A,B,C\n0,5,7\n6,0,3\n8,4,0", ABC, ONE_WAY),
        (",A,B,C\n0,0,5,7\n1,6,0,3\n2,8,4,0", ABC, ONE_WAY),
        ("A,0,5,7\nB,6,0,3\nC,8,4,0", ABC, ONE_WAY),
        ("0,5,7\n6,0,3\n8,4,0", NUMBERED, ONE_WAY),
        ("0,5,7\n5,0,3\n7,3,0", NUMBERED, SYMMETRIC),
        (",5,7\n5,,3\n7,3,", NUMBERED, SYMMETRIC),
        ("0,1,2\n1,0,1\n2,1,0", NUMBERED, [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        ("3\n  0  5 7\n 6 0   3\n8 4 0 \n", NUMBERED, ONE_WAY),
        (",1,2,3\n1,0,5,7\n2,6,0,3\n3,8,4,0", ["1", "2", "3"], ONE_WAY),
        ("1,2,3\n0,5,7\n6,0,3\n8,4,0", ["1", "2", "3"], ONE_WAY),
        (",01,NA,Nan\n01,0,5,7\nNA,6,0,3\nNan,8,4,0", ["01", "NA", "Nan"], ONE_WAY),
        ("no,name,A,B,C\n01,A,,5,7\n02,B,6,,3\n03,C,8,4,", ABC, ONE_WAY),
        ("no,name,1,2,3\n1,A,-,5,7\n2,B,6,-,3\n3,C,8,4,-", ABC, ONE_WAY),
        (",A,B,C\nA,,5,7\nB,,,3\nC,,,", ABC, SYMMETRIC),
        (",A,B,C\nA,0\nB,5,0\nC,7,3,0", ABC, SYMMETRIC),
        (",A,B,C\nA,0,0,0\nB,5,0,0\nC,7,3,0", ABC, SYMMETRIC),
        ("0\n5,0\n7,3,0", NUMBERED, SYMMETRIC),
        ("A\nB,5\nC,7,3", ABC, SYMMETRIC),
        (",5,7\n,,3\n,,", NUMBERED, SYMMETRIC),
        (
            "Times, 2026\r\n\r\n;; A ;B;C\r\n;A ;0;5,0;7\r\n;B;6;0;3\r\n\r\n;C;8;4;0\r\nSource: us",
            ABC,
            ONE_WAY,
        ),
        ("\tA\tB\tC\rA\t0:00\t0:05\t0:07\rB\t0:06\t\t0:03:00\rC\t0:08\t0:04\t0", ABC, ONE_WAY),
        (",A,B,C,Avg\nA,0,5,7,4\nB,6,0,3,3\nC,8,4,0,4\nAvg,4.7,3,3.3,3.7", ABC, ONE_WAY),
        (",A,B,C,Total\nA,0,5,7,12\nB,6,0,3,9\nC,8,4,0,12\nTotal,14,9,10,33", ABC, ONE_WAY),
        ("From,To,Minutes\nA,B,5\nA,C,7\nC,B,3", ABC, SYMMETRIC),
        ("origin;destination;km;Travel time\nA;B;1;5\nA;C;1;7\nB;C;1;3", ABC, SYMMETRIC),
        ("A,B,5\nA,C,7\nB,C,3", ABC, SYMMETRIC),
        ("time,to,from\n5,B,A\n7,C,A\n6,A,B\n3,C,B\n8,A,C\n4,B,C", ABC, ONE_WAY),
        ("from,to,time,note\nA,B,5,x\nA,C,7,\nB,A,6,\nB,C,3,\nC,A,8,\nC,B,4,", ABC, ONE_WAY),
        ("C,B,A,city\n7,5,0,A\n3,0,6,B\n0,4,8,C", ABC, ONE_WAY),
        ("name,x,y\n,km,km\nA,0,0\nB,5,0", ["A", "B"], [[0, 5], [5, 0]]),
        (
            "origin,destination,time\nA,B,5\nB,A,6\nB,C,3",
            ABC,
            [[0, 5, np.inf], [6, 0, 3], [np.inf, np.inf, 0]],
        ),
        ("name,x,y\nA,0,0\nB,3,0\nC,3,4", ABC, [[0, 3, 5], [3, 0, 4], [5, 4, 0]]),
        (';A;B\nA;0;1.234,5\nB;"2 000";0', ["A", "B"], [[0, 1234.5], [2000, 0]]),
        (',A,B\nA,0,"1,234"\nB,870,0', ["A", "B"], [[0, 1234], [870, 0]]),
        (",A,B\nA,0,1.234\nB,inf,0", ["A", "B"], [[0, 1.234], [np.inf, 0]]),
    ],
)
def test_shapes(read, text, nodes, times):
    network = read(text)
    assert list(network.nodes) == nodes
    np.testing.assert_allclose(network.values[0], times)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (
            ",A,B,C\nA,0,NaN,7\nB,6,0,3\nC,8,4,0",
            "line 2, column 3.*'A' to 'B' in scenario.*inf, which means no link",
        ),
        ("0,5,7\n6,0,\n8,4,0", "from 2 to 3.*missing"),
        ("0,5,7\n6,0,3\n8,4x,0", "not a number"),
        ("0,5,7\n6,0,-3\n8,4,0", "negative"),
        ("0,5,7,2\n6,0,3,2\n8,4,0,2", "not a square"),
        (",A,B,A\nA,0,5,7\nB,6,0,3\nA,8,4,0", "'A' is repeated"),
        (",A,B,D\nA,0,5,7\nB,6,0,3\nC,8,4,0", "Only in rows: 'C'. Only in columns: 'D'"),
        (",A,B,C\nA,0,5,7\nB,6,0,3", "Only in columns: 'C'"),
        (",A,B,C\nA,0,5,7,5\nB,6,0,3\nC,8,4,0", "too long"),
        ("from,to,time\nA,B,5\nA,B,6", "lines 2 and 3 give 'A' to 'B' twice"),
        ("from,to,car,bike\nA,B,5,9", "--column"),
        ("from,to,time\nRize,Van,5\nVan,rize.,6", "'Rize' and 'rize.' look like one place"),
        ("from,to,time", "no rows of numbers"),
        ("name,lat,lon\nA,120,30\nB,10,30", "swapped"),
        (";A;B\nA;0;1.234\nB;2;0", "--decimal"),
        (";A;B\nA;0;1,5\nB;2.5;0", "one way"),
        (",A,B\nA,0,1:30\nB,90,0", "h:mm"),
        (",6,34,35\n6,,450,580\n34,450,,480\n35,580,480,", "--labels"),
        ("1," * 6000 + "\n" + "1," * 6000, "limit is 5,000"),
        ('{"durations": [[0, 1]', "not valid JSON"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_the_file_and_the_cause(read, text, words):
    with pytest.raises(hr.InputError, match=f"in.csv.*{words}"):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert read(";A;B\nA;0;1.234\nB;2;0", decimal=",").values[0, 0, 1] == 1234
    assert list(read(",6,34\n6,,450\n34,450,", labels="both").nodes) == ["6", "34"]
    assert read("from,to,car,bike\nA,B,5,9", column="bike").values[0, 1, 0] == 9


@pytest.mark.parametrize(
    ("name", "distance"),
    [
        ("roads_date_above_header.xlsx", 337),
        ("roads_code_and_name.xlsx", 335),
        ("roads_header_only.xlsx", 338),
        ("roads_cp1254_semicolon.csv", 338),
    ],
)
def test_real_road_tables(data, name, distance):
    network = hr.read_network(data / "real" / name)
    assert len(network.nodes) == 81
    assert network.times.sel(origin="ADANA", destination="ADIYAMAN") == distance


def test_other_real_files(data):
    times = hr.read_network(data / "real/asymmetric_bom.csv").values[0]
    assert times.shape == (23, 23)
    assert (times != times.T).any()
    with pytest.raises(hr.InputError, match="--column"):
        hr.read_network(data / "real/cab25_pairs.txt")
    pairs = hr.read_network(data / "real/cab25_pairs.txt", column=4)
    np.testing.assert_allclose(pairs.values, hr.read_network(data / "cab25.csv").values, atol=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,stars\nA,B,4\nB,A,5", "'stars'.*--column"),
        (
            "from,to,cutoff_time,value\nA,B,18:00,20\nB,C,17:00,90\nA,C,19:30,45\nC,A,16:00,46",
            "'value'.*--column",
        ),
        ("name,lat,lon\nA,50.1,8\nB,#N/A,9\nC,51,9", r"#N/A(?!.*\binf\b)"),
        (
            '{"type": "FeatureCollection", "features": ['
            '{"type": "Feature", "properties": {"name": "A"}, "geometry": null},'
            '{"type": "Feature", "properties": {"name": "B"},'
            ' "geometry": {"type": "Point", "coordinates": [8, 50]}}]}',
            r"feature 1 \('A'\) has no geometry",
        ),
    ],
)
def test_what_is_in_doubt_is_not_guessed(tmp_path, text, words):
    (tmp_path / "in.txt").write_text(text)
    with pytest.raises(hr.InputError, match=words):
        hr.read_network(tmp_path / "in.txt")

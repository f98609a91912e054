import datetime
import zipfile

import openpyxl
import pytest

import hubroute as hr


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Times")
    for row in (
        [],
        [None, 1, "B"],
        [1, None, datetime.time(1, 30)],
        ["B", datetime.timedelta(hours=26)],
    ):
        sheet.append(row)
    book.save(path)
    network = hr.read_network(path)
    assert (list(network.nodes), network.values[0].tolist()) == (["1", "B"], [[0, 90], [1560, 0]])
    with pytest.raises(hr.InputError, match="Did you mean 'Times'"):
        hr.read_network(path, sheet="Timse")
    sheet["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(hr.InputError, match="GB of memory"):
        hr.read_network(path)


def _book(path, *rows, number_format=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active["B2:C3"] for cell in row if number_format):
        cell.number_format = number_format
    book.active["XFD65536"].number_format = "0.00"  # Styled, and empty.
    book.save(path)
    return path


def test_a_day_or_more_and_a_styled_cell_far_away(tmp_path):
    rows = [None, "A", "B"], ["A", 0, 1], ["B", 1.25, 0]
    network = hr.read_network(_book(tmp_path / "t.xlsx", *rows, number_format="h:mm"))
    assert network.values[0].tolist() == [[0, 1440], [1800, 0]]


def test_an_error_cell_is_named(tmp_path, read):
    with pytest.raises(hr.InputError, match=r"cell C2 .* error #REF!"):
        hr.read_network(
            _book(tmp_path / "t.xlsx", [None, "A", "B"], ["A", 0, "#REF!"], ["B", 5, 0])
        )
    with pytest.raises(hr.InputError, match=r"line 3, column 1 .* error #N/A"):
        read("from,to,time\nA,B,5\n#N/A,#N/A,#N/A")
    assert read(",A,B\nA,#N/A,5\nB,6,#N/A").values[0, 1, 0] == 6


def _ods(path, last_cell):
    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    a, b = (cell("string", "string-value", name) for name in "AB")
    long, none = (cell("time", "time-value", span) for span in ("PT28H49M00S", "PT0H0M0S"))
    rows = (f"<table:table-cell/>{a}{b}", a + none + long, b + long + (last_cell or none))
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="S">{body}</table:table></x>')
    return path


def test_opendocument(tmp_path):
    assert hr.read_network(_ods(tmp_path / "t.ods", "")).values[0, 0, 1] == 1729
    wrong = 'office:value-type="string" calcext:value-type="error"><text:p>#DIV/0!</text:p'
    with pytest.raises(hr.InputError, match=r"cell C3 .* #DIV/0!"):
        hr.read_network(_ods(tmp_path / "t.ods", f"<table:table-cell {wrong}></table:table-cell>"))
    many = 'office:value-type="float" office:value="1" table:number-columns-repeated="999999999"'
    with pytest.raises(hr.InputError, match="limit is 30,000,000 cells"):
        hr.read_network(_ods(tmp_path / "t.ods", f"<table:table-cell {many}/>"))


def test_a_workbook_that_unpacks_to_gigabytes_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "x")
        archive.filelist[0].file_size = 3 * 10**9
    with pytest.raises(hr.InputError, match="the limit is 1 GB"):
        hr.read_network(tmp_path / "t.xlsx")

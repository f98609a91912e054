import datetime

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

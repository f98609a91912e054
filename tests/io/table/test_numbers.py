import numpy as np
import pytest

import hubroute as hr
from hubroute.io.table.numbers import parse


def first_column(rows, separator):
    table = np.array(rows, object)
    return parse(table[:, 0], separator, None, [], table=table).values.tolist()


@pytest.mark.parametrize(
    ("rows", "separator", "expected"),
    [
        ([["6.500", "0,15"]], ";", [6500]),
        ([["6,500", "0.15"]], "\t", [6500]),
        ([["6.500", "0.15"]], "", [6.5]),
        ([["6,500", "0,15"]], ";", [6.5]),
        ([[250.0], [900.0], ["2.600"]], "", [250, 900, 2600]),
        ([[2.5], [9.0], ["2.600"]], "", [2.5, 9, 2.6]),
    ],
)
def test_the_rest_of_a_table_shows_its_decimal_mark(rows, separator, expected):
    assert first_column(rows, separator) == expected


@pytest.mark.parametrize(("row", "separator"), [(["6.500", "0,15"], ""), (["6,500", "0.15"], ";")])
def test_it_asks_where_the_table_and_its_separator_disagree(row, separator):
    with pytest.raises(hr.InputError, match="could be a decimal or thousands"):
        first_column([row], separator)

import pytest

from hubroute.core.util.answers import yes_or_no


@pytest.mark.parametrize(
    ("answer", "cells"),
    [
        (True, ["Yes", "t", "TRUE", "1", "1.0", 1.0, "x", "WAHR", "Sí"]),
        (False, ["no", "f", "False", "0", "0.0", "0,00", 0.0, "", "Hayır"]),
        (None, ["depot", "maybe", "2", "0.5", "10"]),
    ],
)
def test_a_word_is_yes_no_or_neither(answer, cells):
    assert [yes_or_no(cell) for cell in cells] == [answer] * len(cells)

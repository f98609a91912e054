import pytest

import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.core.wording.gaps import gap_in_words
from tests import fleets


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        (100.001, "0.1%"),
        (101, "1%"),
        (101.01, "1.1%"),
        (110, "10%"),
        (110.01, "11%"),
        (477, "377%"),
    ],
)
def test_the_share_is_of_the_bound_and_is_rounded_up(objective, words):
    assert gap_in_words(1 - 100 / objective, "dearer") == f"at most {words} dearer"


def summary_with(share, **changes):
    problem = fleets.line(**changes)
    design = design_of(hr.audit(problem, fleets.ROUTES))
    return str(hr.Solution(problem, design, method="search", bound=lambda value: share * value))


def test_a_wide_gap_is_given_lower_down():
    text = summary_with(0.5)
    assert "Status: the best found; a better plan may exist\n" in text
    assert "so this plan is at most 100% dearer than the best possible." in text


def test_a_narrow_gap_is_in_the_headline_alone():
    text = summary_with(0.8)
    assert "Status: at most 25% dearer than the best possible\n" in text
    assert "What is proven" not in text


def test_the_late_share_says_that_it_has_no_bound():
    text = summary_with(0.1, minimize="late", due=100)
    assert "The share on time has no useful bound" in text

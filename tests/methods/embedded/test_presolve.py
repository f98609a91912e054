import numpy as np
import pytest

import hubroute as hr
from hubroute.methods.embedded.presolve import restricted
from hubroute.search.constraints.linear import EVERY, Feature, LinearRows, terms
from tests.conftest import scattered

PROBLEM = hr.Problem(scattered(6).with_delays(0.4, 0.5, 2), 2)


def presolved(kind, place, weight, constant, day=EVERY):
    """Of one row: the sum of its terms + constant <= 0."""
    row = LinearRows(
        terms(0, day, kind, place, weight), np.array([constant], float), np.zeros(1, int)
    )
    return restricted(PROBLEM, row, ())


def test_rows_that_only_forbid_or_force_leave_no_row_for_the_search():
    barred, forced = presolved(Feature.HUB, [1, 4], 1, 0), presolved(Feature.HUB, 3, -1, 1)
    promised, closed = (
        presolved(Feature.WORST, 0, 2, -3000),
        presolved(Feature.ARC, 2 * 6 + 5, 1, 0, day=1),
    )
    assert barred[0].candidates == (0, 2, 3, 5)
    assert forced[0].fixed_hubs == (3,)
    assert promised[0].max_time == pytest.approx(1500)
    assert np.argwhere(closed[1].closed_arcs).tolist() == [[1, 2, 5]]
    assert all(linear.is_blank for _, linear in (barred, forced, promised, closed))


def test_a_limit_on_a_radius_becomes_one_on_that_hubs_routes():
    (row,) = presolved(Feature.RADIUS, 2, 1, -400)[1].routes
    assert row.limit == pytest.approx([np.inf, np.inf, 400, np.inf, np.inf, np.inf])


def test_a_row_is_kept_only_if_it_can_bind():
    assert len(presolved(Feature.HUB, [0, 1, 2], 1, -2)[1].limits.constant) == 1
    assert presolved(Feature.HUB, [0, 1, 2], 1, -3)[1].is_blank


def test_too_few_sites_left_is_infeasible():
    with pytest.raises(hr.InfeasibleError, match="constraints on hubs"):
        presolved(Feature.HUB, np.arange(5), 1, 0)

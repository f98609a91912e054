import numpy as np
import pytest

import hubroute as hr
from tests import awkward
from tests.conftest import scattered

EVERY_WAY = [
    {"method": "search"},
    {"formulation": "flow", "warm_start": False},
    {"formulation": "vehicle", "warm_start": False},
    {"method": "decompose"},
]
RING = np.where(np.roll(np.eye(5), 1, axis=1), 1, 10)
ONE_SPOT = np.abs(np.subtract.outer(*[[0, 0, 0, 5, 9]] * 2))
SHORTCUT = [[0, 1, 100], [1, 0, 1], [100, 1, 0]]


@pytest.mark.slow
@pytest.mark.parametrize("options", EVERY_WAY)
@pytest.mark.parametrize("times", [RING, ONE_SPOT, SHORTCUT], ids=["ring", "one spot", "shortcut"])
def test_networks_that_trip_solvers(times, options):
    problem = hr.Problem(hr.Network(times), 1, fixed_hubs=[len(times) - 1])
    awkward.assert_matches_brute_force(problem, **options)


@pytest.mark.parametrize("options", EVERY_WAY)
def test_an_isolated_node_is_named(options, cab6):
    times = cab6.times.where(
        (cab6.times.origin != "Boston") & (cab6.times.destination != "Boston"), np.inf
    )
    with pytest.raises(hr.InfeasibleError, match="Boston"):
        hr.solve(hr.Problem(hr.Network(times), 2), **options)


@pytest.mark.parametrize("options", EVERY_WAY)
def test_a_millisecond_never_means_infeasible(options):
    try:
        solution = hr.solve(hr.Problem(scattered(20), 3), time_limit=0.001, **options)
    except hr.NoSolutionError as error:
        assert "raise time_limit" in str(error)
    else:
        assert solution.gap > 0


def test_fixed_hubs_are_labels():
    assert hr.solve(hr.Problem(hr.Network(RING), 2, fixed_hubs=[0, 1])).hubs == (0, 1)


def test_an_all_zero_matrix_is_solved_with_a_warning():
    with pytest.warns(hr.HubrouteWarning, match="All travel times are 0"):
        assert hr.solve(hr.Problem(hr.Network(np.zeros((4, 4))), 2)).objective == 0

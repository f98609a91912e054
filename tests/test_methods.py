import math

import numpy as np
import pytest

import hubroute as hr
from tests import awkward, brute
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


@pytest.mark.parametrize("method", ["milp", "decompose"])
@pytest.mark.parametrize("risk", ["worst", "cvar"])
def test_extend_may_raise_the_objective_by_over_half(method, risk):
    star = np.full((5, 5), 18.0)
    star[:, 0] = 10
    problem = hr.Problem(hr.Network(star).with_delays(0.4, 0.2, 4), 1, 4, risk=risk, tail=0.4)

    def forbid(block):
        block.model.add_constraints(block.hub.sel(node=0) == 0)

    expected = brute.optimum(problem.replace(candidates=[1, 2, 3, 4]))
    assert expected >= 1.5 * brute.optimum(problem)
    assert awkward.value_of(problem, method=method, extend=forbid) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["milp", "decompose"])
def test_rows_on_arcs_choose_a_formulation_and_are_never_polished_away(method, cab6):
    network = cab6.select(cab6.nodes[:5]).with_delays(0.4, 0.5, 3)
    road = {"origin": "Chicago", "destination": "Cincinnati"}

    def close_road(block):
        block.model.add_constraints(block.arc.sel(road) == 0)

    times = network.times.copy()
    times.loc[road] = np.inf
    problem = hr.Problem(network, 1, 2)
    expected = brute.optimum(problem.replace(network=hr.Network(times)))
    assert expected > brute.optimum(problem)
    assert awkward.value_of(problem, method=method, extend=close_road) == pytest.approx(expected)


def test_a_foreign_objective_is_not_pruned_by_the_worst_time(cab6):
    def farthest_hub(block):
        block.model.add_objective(-block.hub.sel(node="Boston"))

    solution = hr.solve(hr.Problem(cab6, 1, 5), extend=farthest_hub)
    assert (solution.hubs, solution.status) == (("Boston",), "optimal")
    assert (solution.model_objective, solution.bound) == (-1, 0)


def test_rows_that_need_slow_orders_do_not_use_the_route_formulation(cab6):
    problem = hr.Problem(cab6.select(cab6.nodes[:4]), 1)
    least = 1.15 * hr.solve(problem).drive_time.item()
    solution = hr.solve(problem, extend=lambda b: b.model.add_constraints(b.drive_time >= least))
    t = problem.network.values[0]
    times = [
        brute.worst_time(problem, t, plan)
        for hub in range(4)
        for plan in brute.plans(problem, [hub])
    ]
    assert solution.objective == pytest.approx(min(time for time in times if time >= 2 * least))


def test_added_rows_can_be_infeasible(cab6):
    with pytest.raises(hr.InfeasibleError, match="added constraints"):
        hr.solve(hr.Problem(cab6, 3), extend=lambda b: b.model.add_constraints(b.hub.sum() <= 1))


def _shared_variable(block):
    block.model.add_constraints(block.drive_time <= block.model.add_variables(name="fleet_hours"))


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        (lambda b: b.model.add_constraints(b.drive_time.sum() <= 1e6), "ties scenarios"),
        (_shared_variable, "ties scenarios"),
        (lambda b: b.model.add_objective(b.drive_time.sum()), "another objective"),
    ],
)
def test_decompose_refuses_what_it_cannot_honour(extend, words, cab6):
    with pytest.raises(hr.InputError, match=words):
        hr.solve(hr.Problem(cab6.with_delays(0.4, 0.5, 4), 2), method="decompose", extend=extend)


@pytest.mark.parametrize("seed", range(8))
def test_decompose_with_no_search_behind_it_equals_brute_force(seed):
    problem = awkward.make(seed, nodes=(4, 5), days=6, routes=["open"])
    awkward.assert_matches_brute_force(problem, method="decompose", warm_start=False)


def test_decompose_out_of_time_gives_a_design_and_a_true_gap():
    problem = hr.Problem(scattered(40).with_delays(0.4, 0.5, 6), 4)
    solution = hr.solve(problem, method="decompose", time_limit=3)
    assert solution.status == "feasible"
    assert 0 < solution.bound < solution.objective < math.inf

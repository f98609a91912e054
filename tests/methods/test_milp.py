import numpy as np
import pytest

import hubroute as hr
from tests import awkward, brute


@pytest.mark.slow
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


@pytest.mark.slow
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
    with pytest.raises(hr.InfeasibleError, match="No design keeps the row"):
        hr.solve(hr.Problem(cab6, 3), extend=lambda b: b.model.add_constraints(b.hub.sum() <= 1))

import linopy
import numpy as np
import pytest

import hubroute as hr
from hubroute.methods.embedded.coordination import Coordinator
from tests import awkward
from tests.bounds.cost.test_bound import depots


@pytest.fixture
def only_the_cost_bound(monkeypatch):
    """The search proves nothing by itself, and no solver follows it."""
    monkeypatch.setattr("hubroute.methods.dispatch.is_small", lambda problems: False)
    monkeypatch.setattr("hubroute.search.rounds.Rounds._branch", lambda self, steps: None)
    turns = []
    raise_bound = Coordinator._raise_bound

    def counted(self):
        turns.append(self)
        return raise_bound(self)

    monkeypatch.setattr(Coordinator, "_raise_bound", counted)
    return turns


def test_charging_for_the_minutes_raises_the_hosts_bound(only_the_cost_bound):
    problem = depots(7, 0)
    rent = problem.costs.hub
    optimum = awkward.value_of(problem.replace(costs=hr.Costs(hub=rent, vehicle=50, minute=3)))
    only_the_cost_bound.clear()
    model = linopy.Model()
    block = hr.add_to_model(model, problem)
    power = model.add_variables(0, name="power")
    model.add_constraints(power - 0.5 * block.drive_time.sum() >= 100)
    model.add_objective(block.objective + 4 * power)
    outcome = hr.solve_model(model, method="search", time_limit=600, gap=1e-4)
    assert optimum * (1 - 2e-4) <= outcome.bound - 400 <= optimum * (1 + 1e-9)


@pytest.mark.slow
def test_blocks_with_equal_hubs_are_bounded_together(only_the_cost_bound):
    problems = [depots(6, 0, hubs=1), depots(6, 0, hubs=1)]
    turned = np.roll(np.arange(3), 1).tolist() + list(range(3, 9))
    times = problems[0].network.values[0]
    problems[1] = problems[1].replace(network=hr.Network(times[np.ix_(turned, turned)]))
    both = hr.Network(np.concatenate([each.network.values for each in problems]))
    optimum = 2 * hr.solve(problems[0].replace(network=both), method="milp").objective
    apart = sum(hr.solve(each, method="milp").objective for each in problems)
    assert apart < 0.99 * optimum
    model = linopy.Model()
    first, second = (hr.add_to_model(model, x, name=y) for x, y in zip(problems, "ab", strict=True))
    model.add_constraints(first.hub == second.hub)
    model.add_objective(first.objective + second.objective)
    outcome = hr.solve_model(model, method="search", time_limit=600, gap=1e-4)
    assert optimum * (1 - 2e-4) <= outcome.bound <= optimum * (1 + 1e-6)
    assert only_the_cost_bound

import numpy as np
import pytest

import hubroute as hr
from hubroute.backends.simplex import GrowingLP
from hubroute.bounds.cost import days, limits
from hubroute.core.util.clock import Clock
from hubroute.methods.prices import cost_bound_for
from tests import awkward, brute, draws, fleets, hauls, seasons
from tests.conftest import scattered

KINDS = {
    "rules": lambda seed: draws.solved(seed, minimize="cost", due=2 + seed % 5),
    "fleets": lambda seed: fleets.solved(seed, minimize="cost"),
    "fleets at night": lambda seed: fleets.solved(seed, night=True, minimize="cost"),
    "trucks": lambda seed: hauls.solved(seed, minimize="cost"),
    "transfers": lambda seed: hauls.solved(seed, transfers=True, minimize="cost"),
    "volumes": lambda seed: seasons.solved(seed, list(seasons.KINDS)[seed % 5]),
}


def bound_alone(problem, optimum, seconds=None):
    """With a goal well above the optimum, so that no design caps the bound."""
    cost_bound = cost_bound_for(problem)
    if cost_bound is None:
        return 0.0
    cost_bound.aim(1.5 * optimum + 1, np.arange(problem.scenarios.count, dtype=float))
    cost_bound.work(Clock(seconds))
    return cost_bound.bound


def depots(towns, seed, **options):
    rng = np.random.default_rng(seed)
    times = scattered(towns + 3, seed).values[0] * rng.uniform(1, 1.5, (towns + 3, towns + 3))
    demand = np.r_[0, 0, 0, rng.integers(1, 9, towns)]
    given = {
        "hubs": range(1, 4),
        "vehicles": towns,
        "idle_vehicles": True,
        "sites": [0, 1, 2],
        "demand": demand,
        "capacity": 12,
        "costs": hr.Costs(hub=rng.uniform(100, 400, towns + 3), vehicle=50, minute=1),
        "minimize": "cost",
    }
    return hr.Problem(hr.Network(times), **(given | options))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_design_beats_it_and_it_often_meets_the_optimum(kind):
    cases = [case for seed in range(20) if (case := KINDS[kind](seed))[0].minimize == "cost"]
    bounds = np.array([bound_alone(*case) for case in cases])
    optima = np.array([optimum for _, optimum in cases])
    assert (bounds <= optima * (1 + 1e-9)).all()
    assert ((bounds > optima * (1 - 1e-6)) & (optima > 0)).sum() >= 2


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"routes": "closed"},
        {"outbound": "reverse"},
        {"hub_capacity": 17},
        {"max_route_time": 900, "stop_time": 20},
    ],
    ids=str,
)
def test_it_is_the_optimum_where_it_models_every_rule(options):
    for seed in range(2):
        problem = depots(7, seed, **options)
        optimum = awkward.value_of(problem)
        assert optimum * (1 - 1e-6) < bound_alone(problem, optimum) <= optimum


def test_loads_that_are_rounded_to_steps_keep_a_route_that_is_exactly_full(monkeypatch):
    monkeypatch.setattr(limits, "_STEPS", 5)
    demand = [0, 0, 0, 0.01, 0.02, 2.9, 3.3, 5.77, 12]
    problem = depots(6, 0, demand=demand, capacity=12)
    problem = problem.replace(costs=hr.Costs(vehicle=10_000, minute=1))
    optimum = awkward.value_of(problem)
    assert 20_000 < bound_alone(problem, optimum) <= optimum < 30_000


def test_a_group_of_volumes_needs_only_the_vans_of_its_least(monkeypatch):
    monkeypatch.setattr(days, "_MOST_DAYS", 1)
    demand = np.outer([1, 4], [0, 0, 0, 3, 3, 3, 3])
    problem = depots(4, 0, demand=demand, costs=hr.Costs(vehicle=100))
    assert bound_alone(problem, 250) == pytest.approx(100)


def test_parcels_may_go_by_a_third_hub_where_that_is_cheaper():
    times = np.array([[0, 1, 50], [1, 0, 1], [50, 1, 0]])
    flows = np.array([[0, 0, 4], [0, 0, 0], [0, 0, 0]])
    options = {"idle_vehicles": True, "flows": flows, "truck_capacity": 4, "transfers": True}
    problem = hr.Problem(
        hr.Network(times), 3, costs=hr.Costs(truck_minute=1), minimize="cost", **options
    )
    assert bound_alone(problem, 50) == pytest.approx(2)


def test_scenarios_must_share_their_hubs():
    west, east = np.full((2, 4, 4), 100.0) * (1 - np.eye(4))
    west[2:, 0] = east[2:, 1] = 1
    options = {"sites": [0, 1], "costs": hr.Costs(minute=1), "minimize": "cost", "vehicles": 2}
    problem = hr.Problem(hr.Network(np.array([west, east])), 1, **options)
    optimum = brute.optimum(problem)
    alone = brute.optimum(problem.replace(network=hr.Network(west)))
    assert bound_alone(problem, optimum) == pytest.approx(optimum)
    assert optimum > 10 * alone


@pytest.mark.parametrize("noise", [0.01, 0.3, np.nan])
def test_it_stays_true_whatever_the_solver_returns(monkeypatch, noise):
    problem = depots(6, 0, hub_capacity=17)
    optimum = awkward.value_of(problem)
    rng = np.random.default_rng(0)
    solve = GrowingLP.solve
    calls = []
    clock = Clock(None)

    def wrongly(self, *arguments):
        cost, values, duals = solve(self, *arguments)
        calls.append(cost)
        if len(calls) == 150:
            clock.end()
        return 2 * cost, values, duals * rng.normal(1.02, 1, len(duals)) ** 2 * noise + duals

    monkeypatch.setattr(GrowingLP, "solve", wrongly)
    cost_bound = cost_bound_for(problem)
    cost_bound.aim(3 * optimum, np.zeros(1))
    cost_bound.work(clock)
    assert calls
    assert 0.5 * optimum * (noise < 0.1) <= cost_bound.bound <= optimum


@pytest.mark.parametrize("threads", [pytest.param(1, marks=pytest.mark.slow), 2])
def test_solve_proves_what_the_search_alone_cannot(threads):
    problem = depots(24, 1, capacity=20)
    solution = hr.solve(problem, time_limit=600, threads=threads, gap=0.01)
    assert solution.gap <= 0.01 + 1e-9
    assert solution.bound <= bound_alone(problem, solution.objective) * (1 + 1e-9)

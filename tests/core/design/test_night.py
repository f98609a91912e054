import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings

import hubroute as hr
from hubroute.core.rules.on_time import most_on_time
from tests import awkward, brute, draws

pytestmark = pytest.mark.filterwarnings("ignore:With no limit on time")


@pytest.mark.parametrize(
    ("seeds", "days", "options"),
    [
        (range(50), 1, {"method": "search"}),
        pytest.param(range(50, 110), 2, {"method": "search"}, marks=pytest.mark.slow),
        pytest.param(range(16), 2, {"method": "milp", "warm_start": False}, marks=pytest.mark.slow),
    ],
    ids=["search", "scenarios", "milp"],
)
def test_solve_matches_brute_force(seeds, days, options):
    solved = []
    for seed in seeds:
        problem, optimum = draws.solved(seed, days=days)
        if most_on_time(problem) > 1e-12:  # Or else the due time is refused.
            assert awkward.value_of(problem, **options) == pytest.approx(optimum, 2e-6, 1e-9)
            solved.append(problem)
    assert len(solved) >= 0.8 * len(seeds)
    assert sum(draws.features(each)["priced trucks with a capacity"] for each in solved) >= 2


@settings(max_examples=25)
@given(awkward.problems(3, night=True, nodes=(4, 7), days=1, routes=("open",)))
def test_single_parcels_sent_through_the_printed_timetable_agree_with_it(problem):
    plan = awkward.any_design(problem)
    assume(plan is not None and problem.flows is not None)
    rows, volume = plan.timetable(), np.array(brute.volumes(problem))
    legs = {key: part for key, part in rows.groupby(["leg", "vehicle"])}  # noqa: C416
    vans = rows[(rows.leg == "delivery") & (rows.order > 1)].set_index("node")
    home = {**{hub: hub for hub in plan.hubs}, **vans["hub"]}
    sort = np.broadcast_to(problem.sort_time, len(volume))
    collected = rows[(rows.leg == "collection") & (rows.node == rows.hub)]
    sorted_at = {
        k: max(collected.arrival[collected.hub == k], default=0) + sort[k] for k in plan.hubs
    }
    trucks = [part for (leg, _), part in legs.items() if leg == "trunk"]
    arrivals = {tuple(truck.node): truck.arrival.iloc[1] for truck in trucks}
    carried, aboard, on_time = Counter(), Counter(), 0.0
    times = plan.delivery_times(timetabled=True).values
    for i, j in np.argwhere(volume):
        k, m = home[i], home[j]
        ready = sorted_at[k] if k == m else arrivals[k, m] + sort[m]
        carried[k, m] += volume[i, j] * (k != m)
        if j == m:  # A hub's own town has no van, so the timetable has no row to follow.
            on_time += volume[i, j] * (times[i, j] <= problem.due * (1 + 1e-9))
            assert times[i, j] >= ready - 1e-9
            continue
        van = vans.at[j, "vehicle"]
        leaves = legs["delivery", van].departure.iloc[0]
        days_missed = math.ceil(max(ready - leaves - 1e-9, 0) / 1440)
        assert times[i, j] == pytest.approx(vans.at[j, "departure"] + 1440 * days_missed)
        done = legs["delivery", van].departure.iloc[-1] + 1440 * days_missed
        on_time += volume[i, j] * (done <= problem.due * (1 + 1e-9))
        aboard[van] += volume[i, j]
    for pair, load in carried.items():
        loads = [truck.load.iloc[0] for truck in trucks if tuple(truck.node) == pair]
        assert sum(loads) == pytest.approx(load)
        assert max(loads, default=0) <= (problem.truck_capacity or math.inf) * (1 + 1e-9)
    for van, load in aboard.items():
        assert legs["delivery", van].load.iloc[0] == pytest.approx(load)
    assert plan.on_time.item() == pytest.approx(on_time / volume.sum())


@pytest.mark.parametrize("method", ["search", pytest.param("milp", marks=pytest.mark.slow)])
def test_rows_on_the_block_do_what_the_options_do(cab6, search_alone, method):
    flows = np.random.default_rng(0).integers(0, 9, (6, 6))
    problem = hr.Problem(cab6, 3, flows=flows, truck_capacity=20, due=1100, max_time=2500)
    priced = problem.replace(
        costs=hr.Costs(truck=1, minute=0.001), minimize="cost", min_on_time=0.4
    )

    def as_rows(block):
        block.model.add_constraints(block.on_time >= 0.4)
        block.model.add_constraints(block.hub_flow.sum() == flows.sum())
        block.model.add_objective(block.trucks.sum() + 0.001 * block.drive_time.sum())

    solution = hr.solve(problem, extend=as_rows, method=method, time_limit=30)
    assert solution.method == method
    assert solution.model_objective == pytest.approx(brute.optimum(priced))

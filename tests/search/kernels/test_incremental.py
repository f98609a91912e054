"""Each figure that the kernels update in steps, against a full evaluation."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.core.audit.objective import objective_of
from hubroute.search.candidate import from_rows
from hubroute.search.constraints.linear import EVERY, Feature, all_terms, linear_model_of, terms
from hubroute.search.heuristic.annealing import anneal_call, cooling_for, evaluation_call
from hubroute.search.instance import Instance
from hubroute.search.kernels.local import insertion, moves, penalties
from hubroute.search.kernels.local.anneal import anneal
from hubroute.search.kernels.routes import constraints, evaluation, state, timing
from hubroute.search.workers import NEVER
from tests import awkward, brute
from tests.conftest import scattered


def annealed(instance, steps):
    rng = np.random.default_rng(0)
    if (hubs := instance.random_hubs(rng)) is None:
        return None
    cooling = cooling_for(instance, steps, heat=5)._replace(moves_hubs=True)
    call = anneal_call(instance, cooling, np.arange(1), instance.unrouted(hubs), rng, NEVER)
    anneal(*call)
    return call


def ring(plan, home):
    stops = [int(plan.after[home])]
    while stops[-1] != home:
        stops.append(int(plan.after[stops[-1]]))
    return int(plan.place[home]), stops[:-1]


@settings(max_examples=30)
@given(
    awkward.problems(salt=20, nodes=(5, 9), carrier=True) | awkward.problems(salt=21, nodes=(5, 9))
)
def test_route_times_and_loads_stay_true_through_many_steps(problem):
    instance = Instance(problem)
    if (call := annealed(instance, 500)) is None:
        return
    work, layers = call.work, call.times[0].reshape(instance.nodes, instance.nodes, -1)
    for v in range(len(work.current.room)):
        hub, stops = ring(work.current, instance.nodes + v)
        standing = sum(brute.at(problem.stop_time, stop) for stop in stops)
        for g, t in enumerate(layers.transpose(2, 0, 1)):
            way_out = {
                state.MIRROR: [*stops, hub],
                state.REVERSE: [hub, *stops[::-1]],
                state.CLOSED: [hub, *stops],
            }
            ways = [*stops, hub], way_out[instance.data.kind]
            expected = [
                *(brute.along(t, *way) + standing for way in ways),
                brute.driving(problem, t, hub, stops),
            ]
            assert work.timing.routes[g, :, v] == pytest.approx(expected, abs=1e-8)
        if stops and call.constraints:
            rows = call.constraints.routes
            expected = rows.stop[0][:, stops].sum(axis=1) - rows.limit[0][:, 0, hub]
            assert call.pricing.evaluation.loads[v] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("due", [600, 900, 1200, 1500])
@pytest.mark.parametrize("minimize", ["late", "cost"])
def test_lateness_and_trucks_stay_true_through_many_steps(minimize, due):
    flows = np.random.default_rng(due).integers(0, 9, (24, 24))
    problem = hr.Problem(
        scattered(24, due), 4, 2, 0.2, sort_time=20, flows=flows, truck_capacity=100, due=due,
        costs=hr.Costs(truck=50, truck_minute=1), minimize=minimize,
    )  # fmt: skip
    for steps in (0, 300):
        instance = Instance(problem)
        call = annealed(instance, steps)
        design = from_rows(instance, call.successors)
        assert call.values[0] == pytest.approx(objective_of(problem, design))


@numba.njit(_nrt=False)
def penalised(data, rows, pricing, work, times):
    timing.time_routes(data, work.trial, work.timing, times, work.layers, state.STALE)
    timing.pair_routes(data, work.timing, 0)
    insertion.begin_pricing(data, rows, pricing, work.trial, work.timing, work.layers)
    value = evaluation.evaluate(data, rows, work.trial, work.timing, pricing.evaluation, True)[0]
    return value + penalties.penalty_of(pricing.penalties, pricing.evaluation.excess)


@numba.njit(_nrt=False)
def foreseen_and_true_cost(data, every, pricing, work, times, successor, node, u, limits):
    """Of moving `node` behind the entry u. `limits` gets the rows as the insertion counts them."""
    rows, plan, times_now = constraints.for_plan(every, 0), work.trial, work.timing
    moves.unpack(data, plan, work.unassigned, work.hubs, successor)
    state.detach(plan, node)
    timing.link_hubs(data, plan, times_now.link[0], times)
    before, v = penalised(data, rows, pricing, work, times), plan.vehicle[u]
    more = timing.added_time(data, plan, times, u, node, plan.after[u])
    inbound, outbound = times_now.routes[0, 0, v] + more[0], times_now.routes[0, 1, v] + more[1]
    slowest = timing.slowest_journey(data.kind, times_now, 0, v, inbound, outbound)
    cost = rows.service.time_weight * max(slowest - times_now.worst[0], 0)
    cost += (
        insertion.route_cost(data, rows, pricing, plan, node, v) + pricing.drive_rates[v] * more[2]
    )
    cost += insertion.arc_cost(data, rows, pricing, plan, u, node)
    cost += insertion.layer_penalty(data, rows, pricing, plan, times_now, 0, u, node, more, slowest)
    insertion.count_insertion(data, rows, pricing, plan, u, node)
    for row in range(len(limits)):
        limits[row] = pricing.evaluation.sums.limits[row]
    state.attach(plan, node, u)
    plan.status[v] = state.STALE
    return cost, penalised(data, rows, pricing, work, times) - before


@pytest.mark.slow
@pytest.mark.parametrize("routes", ["open", "closed"])
def test_the_price_of_an_insertion_is_what_it_really_adds(routes):
    rng = np.random.default_rng(1)
    problem = hr.Problem(
        scattered(12), 2, 3, idle_vehicles=True, routes=routes, stop_time=9,
        demand=rng.integers(1, 9, 12),
        capacity=12, hub_capacity=30, max_route_time=700, costs=hr.Costs(50, 80, 0.5),
        minimize="cost",
    )  # fmt: skip
    linear, tolls = (
        linear_model_of(problem),
        terms(
            0, EVERY, Feature.ARC, np.arange(144), 99 * rng.random(144) * (1 - np.eye(12).ravel())
        ),
    )
    objective = linear.objective._replace(terms=all_terms([linear.objective.terms, tolls]))
    call = annealed(Instance(problem, linear._replace(objective=objective, time_weight=2.0)), 50)
    row, sums = call.successors[0], call.pricing.evaluation.sums
    stops, limits = np.flatnonzero(row[:12] != np.arange(12)), sums.limits.copy()
    given = call[:4]
    for node in stops:
        for u in [*stops[stops != node], *range(12, 18)]:
            foreseen, true = foreseen_and_true_cost(*given, call.times[0], row, node, u, limits)
            assert foreseen == pytest.approx(true, abs=1e-6)
            assert limits == pytest.approx(sums.limits)


@pytest.mark.slow
def test_no_kernel_reads_or_writes_outside_its_arrays(request, tmp_path):
    script = """
import numba, numpy as np, pytest
import hubroute as hr
from hubroute.bounds.provider import BoundProvider
from hubroute.core.jit import graphs
from hubroute.core.util.clock import Clock
from tests import awkward, fleets
from tests.conftest import scattered, searched

with pytest.raises(IndexError):  # The checks are on.
    graphs.shortest_paths(np.ones((2, 2)), np.array([5]))
for seed in range(150):
    awkward.value_of(awkward.make(seed, nodes=(2, 8), carrier=seed % 2))
for seed in range(40):
    awkward.value_of(fleets.make(seed, days=1))
vans = [hr.Vehicle("small", 3, 50, 1), hr.Vehicle("large", 5, 90, 1.2, count=9)]
loads = {"demand": np.r_[[0] * 6, 12, [1] * 63], "hub_capacity": 30, "split_loads": True}
sites = {"sites": range(6), "van_types": vans, "minimize": "cost"}
searched(hr.Problem(scattered(70), "any", "any", **sites, **loads), 3)
problem = hr.Problem(scattered(70), range(3, 6), 2, demand=1, capacity=12)
goal = searched(problem, 3).objective
BoundProvider(problem).run(Clock(1), lambda work: [work(0)], np.zeros(1), 0, goal, None)
"""
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "HUBROUTE_CACHE_DIR": str(tmp_path)}
    environment["NUMBA_OPT"] = "0"  # Optimising would take far longer than these small runs.
    subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=request.config.rootpath, check=True
    )


@pytest.mark.parametrize("minimize", ["time", "cost"])
def test_a_plan_is_evaluated_as_the_audit_does_and_an_incomplete_one_is_declined(minimize):
    problem = hr.Problem(scattered(14), 3, 2, costs=hr.Costs(9, 5, 1), minimize=minimize)
    instance = Instance(problem)
    design = from_rows(instance, annealed(instance, 20).successors)
    call = evaluation_call(instance, design)
    assert call.evaluate()
    assert call.values[0] == pytest.approx(objective_of(problem, design))
    assert not evaluation_call(instance, instance.unrouted(design.hubs)).evaluate()

"""Hosts with integers and blocks that are tied, each too large for a solver to finish."""

import itertools
import math

import linopy
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.methods import dispatch
from tests import awkward, brute
from tests.conftest import scattered, searched


@pytest.fixture(autouse=True)
def until_it_stalls(monkeypatch, search_alone):
    """A run then ends after a number of moves, and not by the clock."""
    monkeypatch.setattr(dispatch, "is_small", lambda problems: True)


def solved(model):
    outcome = hr.solve_model(model, method="search", time_limit=None)
    assert outcome.method == "search"
    return outcome


def blocks_for(*problems):
    model = linopy.Model()
    return model, [hr.add_to_model(model, p, f"block{i}") for i, p in enumerate(problems)]


@pytest.mark.slow
def test_hubs_in_two_of_eight_regions():
    problem = hr.Problem(scattered(40), 5, 1, 0.8)
    region, fee = np.arange(40) % 8, np.arange(8.0) * 5
    model, (block,) = blocks_for(problem)
    is_open = model.add_variables(coords=[("region", range(8))], binary=True)
    member = xr.DataArray(
        1.0 * (region[:, None] == range(8)), [problem.network.nodes, is_open.indexes["region"]]
    )
    model.add_constraints(block.hub - (member * is_open).sum("region") <= 0)
    model.add_constraints(is_open.sum() <= 2)
    model.add_objective(block.objective + (is_open.lower.copy(data=fee) * is_open).sum())
    best = min(
        searched(problem.replace(candidates=np.flatnonzero(np.isin(region, pair))), 2).objective
        + fee[list(pair)].sum()
        for pair in itertools.combinations(range(8), 2)
    )
    assert solved(model).objective <= 1.02 * best
    assert len(set(region[list(block.solution().hubs)])) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("fixed", [((), ()), ((3,), (11,))])
def test_two_blocks_with_equal_hubs_get_the_best_common_ones(fixed):
    networks = scattered(18, seed=1), scattered(18, seed=2)
    model, (a, b) = blocks_for(
        *(hr.Problem(n, 3, 2, fixed_hubs=f) for n, f in zip(networks, fixed, strict=True))
    )
    model.add_constraints(a.hub - b.hub == 0)
    model.add_objective(a.objective + 10 * b.objective)
    both = hr.Network(np.concatenate([n.values for n in networks]), weights=[1, 10])
    best = hr.solve(hr.Problem(both, 3, 2, risk="mean", fixed_hubs=sum(fixed, ())), time_limit=None)
    assert solved(model).objective == pytest.approx(11 * best.objective)
    assert a.solution().hubs == b.solution().hubs == best.hubs


@pytest.mark.slow
@pytest.mark.parametrize("is_binary", [True, False])
def test_one_home_hub_for_each_town_beats_one_timetable(is_binary):
    problem = hr.Problem(scattered(30).with_delays(0.4, 0.5, 6), 3, 2, 0.8)
    model, (block,) = blocks_for(problem)
    coords = [block.allocation.indexes[dim] for dim in ("node", "hub")]
    home = model.add_variables(0, 1, coords, name="home", integer=is_binary)
    model.add_constraints(block.allocation - home == 0)
    model.add_objective(block.objective)
    assert solved(model).objective < searched(problem.replace(reroute=False), 4).objective
    for day in problem.network.scenarios:
        for route in block.solution().routes(day):
            assert (home.solution.sel(node=list(route), hub=route[-1]) == 1).all()


@pytest.mark.slow
def test_a_row_that_the_search_refuses_midway_goes_to_the_solver(cab6):
    model = linopy.Model()
    a, b = (hr.add_to_model(model, hr.Problem(cab6, 1, 2), name, "vehicle") for name in "ab")
    two = (a.visit + b.visit).isel(node=[0, 1])
    model.add_constraints(two <= 1)
    model.add_objective(
        a.objective + b.objective + 0 * hr.add_to_model(model, hr.Problem(cab6, 1), "c").objective
    )
    with pytest.warns(hr.HubrouteWarning, match="A MILP solver runs instead"):
        outcome = hr.solve_model(model, time_limit=None)
    assert (outcome.method, outcome.status) == ("milp", "optimal")
    assert two.solution.max() <= 1


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_row_holds_exactly(big):
    problem = hr.Problem(scattered(18), 3, 2, 0.8)
    free = hr.solve(problem)
    hub, limit = free.hubs[0], np.floor(free.objective) - 1

    def unless_closed(block):
        block.model.add_constraints(
            block.worst_time + big * block.hub.sel(node=hub, drop=True) <= big + limit
        )

    without = problem.replace(candidates=problem.network.nodes.drop(hub))
    solution = hr.solve(problem, extend=unless_closed, method="search")
    assert (solution.status, solution.objective) == (
        "optimal",
        pytest.approx(hr.solve(without).objective),
    )


def test_one_huge_rent_does_not_loosen_a_budget():
    rent = np.r_[1e9, np.random.default_rng(0).uniform(1, 3, 17)]
    problem = hr.Problem(scattered(18), 3, 2, 0.8)

    def budget(block):
        block.model.add_constraints((block.hub.lower.copy(data=rent) * block.hub).sum() <= 4)

    solution, expected = (
        hr.solve(problem, extend=budget),
        hr.solve(problem.replace(costs=hr.Costs(rent), max_cost=4)),
    )
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected.objective))


def test_a_huge_reward_that_cannot_be_had_proves_nothing_false():
    problem = hr.Problem(scattered(18), 3, 2, 0.8)

    def reward(block):
        hub = [block.hub.sel(node=node, drop=True) for node in range(3)]
        for row in (hub[0] - hub[1], hub[0] - hub[2], hub[1] + hub[2] - 1):
            block.model.add_constraints(row <= 0)
        block.model.add_objective(block.objective - 1e11 * hub[0])

    best = min(
        hr.solve(problem.replace(candidates=[other, *range(3, 18)])).objective for other in (1, 2)
    )
    solution = hr.solve(problem, extend=reward, method="search", time_limit=None)
    assert solution.objective == pytest.approx(
        best, abs=1e-3 if solution.status == "optimal" else 1
    )


@pytest.mark.slow
@pytest.mark.usefixtures("patient_clock")
def test_a_short_run_on_a_cost_has_the_tree_bound():
    problem = hr.Problem(scattered(120), 4, 2, costs=hr.Costs(minute=1), minimize="cost")

    def ban(block):
        block.model.add_constraints(block.hub.isel(node=[0, 1]).sum() <= 1)

    for options in ({}, {"extend": ban}):
        assert hr.solve(problem, time_limit=2, **options).bound > 5000


class TiedBlocks:
    """One or two tiny blocks, with binaries that open sites or waive a limit, at any scale."""

    def __init__(self, seed):
        rng, n = np.random.default_rng(seed), 4
        self.problems = [
            awkward.make([seed, i], (n, n), 1, ["open"]) for i in range(rng.integers(1, 3))
        ]
        self.tie, self.region = rng.choice(["==", "<="]), rng.integers(0, 3, n)
        self.fees, self.waiver = (
            rng.integers(0, 6, 3) * 10.0 ** rng.choice([-6, 0, 0, 0, 9], 3),
            rng.integers(1, 6),
        )
        self.big, self.scale = 10.0 ** rng.choice([3, 6, 9, 12]), 10.0 ** rng.choice([-6, 0, 6])
        self.limit, self.weights = rng.integers(2, 15), rng.integers(1, 4, 2)

    def model(self):
        model, blocks = blocks_for(*self.problems)
        is_open = model.add_variables(coords=[("region", range(3))], name="open", binary=True)
        is_late, first = model.add_variables(name="late", binary=True), blocks[0]
        member = xr.DataArray(
            1.0 * (self.region[:, None] == range(3)),
            [first.hub.indexes["node"], ("region", range(3))],
        )
        model.add_constraints((member * first.hub).sum("node") - self.big * is_open <= 0)
        model.add_constraints(self.scale * is_open.sum() <= 2 * self.scale)
        model.add_constraints(blocks[-1].worst_time - self.big * is_late <= self.limit)
        if len(blocks) == 2:
            model.add_constraints(first.hub - blocks[1].hub, self.tie, 0)
        time = sum(int(w) * block.objective for w, block in zip(self.weights, blocks, strict=False))
        model.add_objective(
            time + (is_open.lower.copy(data=self.fees) * is_open).sum() + int(self.waiver) * is_late
        )
        return model

    def optimum(self):
        options = [
            [(set(h), brute.best_times(p, h)[0]) for h in brute.hub_sets(p)] for p in self.problems
        ]
        costs = [math.inf]
        for choice in itertools.product(*options):
            hubs, times = zip(*choice, strict=True)
            regions = np.unique(self.region[list(hubs[0])])
            if len(regions) <= 2 and (
                hubs[0] == hubs[-1] if self.tie == "==" else hubs[0] <= hubs[-1]
            ):
                late = self.waiver * (times[-1] > self.limit + 1e-9)
                costs.append(self.weights[: len(times)] @ times + self.fees[regions].sum() + late)
        return min(costs)


@pytest.mark.slow
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_binaries_pairs_of_blocks_and_any_coefficients_against_brute_force(seed):
    case = TiedBlocks(seed)
    optimum = case.optimum()
    try:
        outcome = solved(case.model())
    except (hr.InfeasibleError, hr.NoSolutionError):
        assert optimum == math.inf
        return
    assert outcome.objective == pytest.approx(optimum, rel=2e-6, abs=1e-5)
    assert outcome.bound <= optimum * (1 + 1e-9) + 1e-9

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.core.util.clock import Clock
from hubroute.methods.late_links import generation
from tests import budgets, fleets, hauls
from tests.conftest import scattered

pytestmark = [
    pytest.mark.filterwarnings("ignore:With no limit on time"),
]
BUDGET = hr.DelayBudget(2, 0.5)


def assert_matches_every_day(problem, budget, expected=None, **options):
    try:
        solution = hr.solve(problem, against=budget, threads=1, **options)
        assert solution.status == "optimal"
        value = solution.objective
    except hr.InfeasibleError:
        value = math.inf
    except hr.InputError as error:
        if "Nothing can be delivered" not in str(error):
            raise
        return
    assert value == pytest.approx(budgets.optimum(expected or problem, budget), rel=2e-6, abs=1e-9)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.booleans())
def test_the_search_matches_every_day_written_out(seed, carrier):
    assert_matches_every_day(*budgets.draw(seed, carrier=carrier))


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 2**32))
def test_so_it_does_for_a_whole_night(seed):
    assert_matches_every_day(*budgets.draw(seed, night=True))


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(0, 2**32))
def test_so_it_does_at_six_and_seven_nodes(seed):
    assert_matches_every_day(*budgets.draw(seed, (6, 7)))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["milp", "decompose"])
@settings(max_examples=3)
@given(st.integers(0, 2**32))
def test_so_do_the_solvers(method, seed):
    assert_matches_every_day(*budgets.draw(seed, (3, 4), carrier=True), method=method)


@pytest.mark.slow
@pytest.mark.parametrize("reroute", [False, True])
@pytest.mark.parametrize("is_timed", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_it_takes_added_rows(reroute, is_timed):
    problem = hr.Problem(scattered(5), 2, reroute=reroute)
    barred = hr.solve(problem, against=BUDGET).hubs[0]

    def rows(block):
        block.model.add_constraints(block.hub.sel(node=barred) == 0)
        if is_timed:
            block.model.add_constraints(block.drive_time <= 1e5)

    others = problem.replace(candidates=problem.network.nodes.drop(barred))
    assert_matches_every_day(problem, BUDGET, others, extend=rows)


@pytest.mark.parametrize("options", [{}, {"outbound": "reverse"}, {"routes": "closed"}])
@pytest.mark.usefixtures("patient_clock")
def test_the_annealers_guarantee_is_the_audits(options, monkeypatch):
    """Past the size at which days are generated, so that the annealer works alone."""
    monkeypatch.setattr(generation.Generation, "_generate", None)
    times = scattered(40).values[0] * np.random.default_rng(0).uniform(1, 1.5, (40, 40))
    problem = hr.Problem(hr.Network(times), 3, 2, 0.8, stop_time=5, reroute=False, **options)
    seen = []
    solution = hr.solve(problem, against=BUDGET, time_limit=0.5, progress=seen.append)
    guarantee = hr.study.worst_case(solution, BUDGET)["worst_time"][-1].item()
    assert solution.objective == pytest.approx(guarantee)
    assert solution.objective <= min(step.best for step in seen) * (1 + 1e-9) < 1.2 * guarantee


def test_routes_that_adapt_dodge_a_late_road(cab10):
    held, adapting = (
        hr.solve(hr.Problem(cab10, 3, alpha=0.8, reroute=reroute), against=BUDGET)
        for reroute in (False, True)
    )
    assert (held.status, adapting.status) == ("optimal", "optimal")
    assert adapting.objective < held.objective
    assert "whichever 2 roads are late" in str(adapting)


@pytest.mark.parametrize("suffix", ["json", "nc"])
def test_a_saved_guarantee_opens_whole(cab6, tmp_path, suffix):
    problem = hr.Problem(cab6, 2, costs=hr.Costs(minute=1), reroute=False)
    limit = hr.solve(problem.replace(minimize="cost")).objective
    solution = hr.solve(problem.replace(max_cost=limit), against=BUDGET)
    assert solution.cost.max() > limit  # Only a normal day's cost is limited.
    solution.save(tmp_path / f"plan.{suffix}")
    loaded = hr.load_solution(tmp_path / f"plan.{suffix}")
    assert (loaded.to_dict(), str(loaded)) == (solution.to_dict(), str(solution))
    assert json.dumps(loaded.to_dict()["against"]) == '{"links": 2, "factor": 0.5}'


def test_scenarios_give_way_to_their_normal_day(cab6):
    with pytest.warns(hr.HubrouteWarning, match="normal day"):
        solution = hr.solve(hr.Problem(cab6.with_delays(0.5, 1, 3), 2), against=BUDGET)
    assert solution.objective == hr.solve(hr.Problem(cab6, 2), against=BUDGET).objective


@pytest.mark.parametrize("links", [-1, 1.5])
def test_a_wrong_number_of_links_is_named(links):
    with pytest.raises(hr.InputError, match=f"late links.*{links}"):
        hr.DelayBudget(links, 0.5)


def test_a_risk_is_refused_by_name(cab6):
    with pytest.raises(hr.InputError, match="risk='mean'"):
        hr.solve(hr.Problem(cab6, 2, risk="mean"), against=BUDGET)


@pytest.mark.parametrize("factor", [0.5, np.arange(36).reshape(6, 6) / 36])
def test_a_guarantees_budget_is_in_plain_sight_and_survives_a_selection(cab6, factor):
    solution = hr.solve(hr.Problem(cab6, 2, reroute=False), against=hr.DelayBudget(2, factor))
    problem, network = solution.problem, solution.problem.network
    assert network.budget.links == 2
    assert "under DelayBudget(links=2" in repr(problem)
    turned = problem.replace(network=network.select(network.nodes[::-1]))
    assert hr.solve(turned).objective == pytest.approx(solution.objective)
    assert network.nominal.budget is None
    assert "DelayBudget" not in repr(network.nominal)


@pytest.mark.slow
def test_decompose_limits_the_cost_of_the_normal_day_alone(cab6):
    problem = hr.Problem(cab6.select(cab6.nodes[:4]), 2, costs=hr.Costs(minute=1), reroute=False)
    problem = problem.replace(max_cost=hr.solve(problem).cost.item())
    assert_matches_every_day(problem, BUDGET, method="decompose", warm_start=False)


def bound_alone(problem, budget, goal):
    provider = generation.guarantee_bounds(problem, budget)
    return provider.run(Clock(None), lambda work: [work(0)], np.zeros(1), 0, goal, None)[0]


@pytest.mark.parametrize("reroute", [False, True])
def test_the_bound_alone_is_tight_where_the_link_between_hubs_is_all(reroute):
    two_towns = np.abs(np.subtract.outer(*[[0, 1, 100, 101]] * 2))
    problem = hr.Problem(hr.Network(two_towns), 2, fixed_hubs=[1, 2], reroute=reroute)
    bound = bound_alone(problem, BUDGET, 300)
    assert bound <= budgets.optimum(problem, BUDGET)
    assert bound == pytest.approx(99 if reroute else 1.5 * 99, abs=3)


@pytest.mark.slow
def test_the_bound_alone_never_passes_the_guarantee():
    feasible = 0
    for seed in range(80):
        problem, budget = budgets.draw(seed, (3, 4), carrier=seed % 2)
        if (optimum := budgets.optimum(problem, budget)) < math.inf:
            feasible += 1
            assert bound_alone(problem, budget, 2 * optimum + 1) <= optimum * (1 + 1e-9)
    assert feasible >= 35


@pytest.mark.slow
def test_so_it_does_with_sites_types_and_full_vans():
    problems = [
        fleets.make(seed, nodes=(3, 4), days=1, risk="worst", reroute=bool(seed % 2))
        for seed in range(40)
    ]
    for number, problem in enumerate(problems):
        assert_matches_every_day(problem, hr.DelayBudget(1 + number % 3 // 2, 0.5))
    fleets.assert_they_cover(problems, least=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_late_link_may_cost_a_truck_a_break_or_its_lane(seed):
    problem = hauls.make(seed, nodes=(3, 4), days=1, risk="worst", reroute=seed % 2 == 0)
    assert_matches_every_day(problem, hr.DelayBudget(1 + seed % 3 // 2, 0.5 + seed % 3))

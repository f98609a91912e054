import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hubroute as hr
from tests import brute, budgets


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_the_worst_case_is_the_worst_of_all_days(seed):
    problem, budget = budgets.draw(seed, (3, 7))
    problem = problem.replace(max_time=None, stop_time=seed % 3, sort_time=seed % 2)
    budget = hr.DelayBudget(2 + (len(problem.network.nodes) < 5), budget.factor)
    normal = problem.network.values[0]
    plans = (plan for hubs in brute.hub_sets(problem) for plan in brute.plans(problem, hubs))
    sound = [
        x for x in itertools.islice(plans, 60) if brute.worst_time(problem, normal, x) < math.inf
    ]
    assume(sound)
    plan = sound[seed % len(sound)]
    routes = [[*stops, hub] for hub, stops in plan if stops]
    result = hr.study.worst_case(hr.audit(problem, routes, hubs={hub for hub, _ in plan}), budget)

    def with_late(roads):
        times = normal.copy()
        for road in zip(roads["origin"].values, roads["destination"].values, strict=True):
            times[road] *= 1 + np.broadcast_to(budget.factor, normal.shape)[road]
        return brute.worst_time(problem, times, plan)

    for links in result["links"].values:
        day, days = result.sel(links=links), list(budgets.every_day(problem, budget, links))
        worst = max(brute.worst_time(problem, times, plan) for times in days)
        shift = max(brute.legs(problem, times, *van)[2] for times in days for van in plan)
        assert day["is_late"].sum() <= links
        found = day["worst_time"].item(), with_late(day.isel(road=day["is_late"].values))
        assert (*found, day["longest_shift"].item()) == pytest.approx((worst, worst, shift))
    alone = [with_late(result.isel(road=[road])) for road in range(result.sizes["road"])]
    assert result["time_if_late"].values == pytest.approx(alone)


def test_the_map_marks_the_late_roads(cab10):
    result = hr.study.worst_case(hr.solve(hr.Problem(cab10, 3)), hr.DelayBudget(2, 0.5))
    figure = hr.study.plot(result)
    assert "With up to 2 late roads" in figure.texts[0].get_text()
    assert len(figure.axes[0].collections[2].get_segments()) == result["is_late"].any("links").sum()

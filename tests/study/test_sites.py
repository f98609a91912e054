import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from hubroute.study import sites
from hubroute.study.text import as_text
from tests import brute

ROAD = pd.Series({"West": 0, "Mid": 55, "East": 100, "Ash": 10, "Birch": 30, "City": 90})


@pytest.fixture(scope="module")
def plan():
    network = hr.Network(ROAD.apply(lambda here: abs(ROAD - here)))
    costs = hr.Costs(hub={"West": 20, "Mid": 70, "East": 25}, vehicle=5, minute=1)
    places = ["West", "Mid", "East"]
    return hr.solve(hr.Problem(network, "any", "any", sites=places, costs=costs, minimize="cost"))


def test_each_change_is_the_best_with_those_hubs(plan):
    result = hr.study.site_changes(plan)
    assert result["is_open"].to_series().to_dict() == {"West": True, "Mid": False, "East": True}
    for site in result["site"].values:
        hubs = list(set(plan.hubs) ^ {site})
        best = brute.optimum(plan.problem.replace(hubs=len(hubs), fixed_hubs=hubs))
        row = result.sel(site=site)
        assert row["cost"].item() == pytest.approx(best)
        assert row["change_in_cost"].item() == pytest.approx(best - plan.objective)
    assert result["moved"].sel(site=["West", "East"]).values.tolist() == [2, 1]
    assert "close  East" in as_text(result)
    assert len(hr.study.plot(result).axes[0].patches) == 3


def test_a_limit_that_a_closure_breaks_is_named(plan):
    tight = hr.solve(plan.problem.replace(max_route_time=40))
    row = hr.study.site_changes(tight, ["East"]).sel(site="East")
    assert (row["status"], row["broken"]) == ("infeasible", "max_route_time")


def test_a_saving_that_breaks_a_limit_comes_last_and_is_hollow(plan):
    costs = hr.Costs(hub={"West": 20, "Mid": 70, "East": 500}, minute=1)
    tight = plan.problem.replace(costs=costs, max_route_time=40, candidates=["West", "East"])
    result = hr.study.site_changes(hr.solve(tight), ["East", "Mid"])
    assert result["change_in_cost"].sel(site="East") < 0 < result["change_in_cost"].sel(site="Mid")
    assert hr.study.tables(result)["With one site changed"]["site"].tolist() == ["Mid", "East"]
    assert [bar.get_fill() for bar in hr.study.plot(result).axes[0].patches] == [True, False]


def test_vans_keep_their_capacity_when_two_other_limits_break(plan):
    limits = {"demand": 1, "capacity": 1, "hub_capacity": 2, "max_route_time": 40}
    row = hr.study.site_changes(hr.solve(plan.problem.replace(**limits)), "East").sel(site="East")
    assert row["broken"] == "hub_capacity, max_route_time"
    assert row["cost"] == 20 + 3 * 5 + (10 + 30 + 90)


def test_an_opened_site_that_stays_empty_says_so(plan):
    far = pd.concat([ROAD, pd.Series({"Far": 900})])
    network = hr.Network(far.apply(lambda here: abs(far - here)))
    wider = hr.Problem(network, "any", "any", sites=["West", "Mid", "East", "Far"])
    result = hr.study.site_changes(hr.solve(wider.replace(candidates=["West"])), "Far")
    assert result["message"].item() == "No town uses it."


def test_a_site_with_no_rent_is_flagged(plan):
    costs = hr.Costs(hub={"West": 20, "East": 25}, minute=1)
    closed = hr.solve(plan.problem.replace(candidates=["West", "East"], costs=costs))
    assert "no rent" in hr.study.site_changes(closed, "Mid")["message"].item()


def test_the_only_hub_cannot_close(cab6):
    alone = hr.solve(hr.Problem(cab6, 1))
    result = hr.study.site_changes(alone, alone.hubs)
    assert result["message"].item() == "No hub is left."
    assert np.isnan(result["objective"].item())
    assert hr.study.plot(result).axes[0].texts[0].get_text() == "no plan"


def test_it_resumes_from_a_checkpoint(plan, tmp_path, monkeypatch):
    first = hr.study.site_changes(plan, executor=1, checkpoint=tmp_path)
    monkeypatch.setattr(sites, "_with_reversed", None)
    assert hr.study.site_changes(plan, checkpoint=tmp_path).identical(first)

from concurrent.futures import ThreadPoolExecutor

import pytest

import hubroute as hr
from hubroute.study import outage
from tests import brute


def test_each_outage_is_the_best_that_is_left(cab6):
    problem = hr.Problem(cab6, 3, alpha=0.8)
    plan = hr.solve(problem)
    result = hr.study.hub_outage(plan)
    assert tuple(result["closed"].values) == plan.hubs
    for closed in plan.hubs:
        row, others = result.sel(closed=closed), [hub for hub in plan.hubs if hub != closed]
        alone = problem.replace(hubs=2, fixed_hubs=others)
        anew = problem.replace(fixed_hubs=others, candidates=cab6.nodes.drop(closed))
        named = problem.replace(fixed_hubs=[*others, row["stand_in"].item()])
        assert row["objective"].item() == pytest.approx(brute.optimum(alone))
        assert [row["stand_in_objective"].item()] * 2 == pytest.approx(
            [brute.optimum(anew), brute.optimum(named)]
        )


def test_a_limit_that_cannot_be_kept_is_named(cab6):
    problem = hr.Problem(cab6, 2, demand=1, capacity=2, max_route_time=1e5)
    result = hr.study.hub_outage(hr.solve(problem)).isel(closed=0)
    assert (result["status"], result["broken"]) == ("infeasible", "capacity")
    assert "Van capacity of 2: van 1" in result["message"].item()
    assert (result["stand_in_status"], result["stand_in_broken"]) == ("optimal", "")


def test_the_only_hub_has_only_a_stand_in(cab6):
    result = hr.study.hub_outage(hr.solve(hr.Problem(cab6, 1))).isel(closed=0)
    assert result["message"] == "No hub is left."
    assert result["stand_in_objective"] >= result["normal_objective"]


def test_it_resumes_from_a_checkpoint(cab6, tmp_path, monkeypatch):
    plan = hr.solve(hr.Problem(cab6, 2))
    with ThreadPoolExecutor(1) as executor:
        first = hr.study.hub_outage(plan, executor=executor, checkpoint=tmp_path)
    monkeypatch.setattr(outage, "_without", None)
    assert hr.study.hub_outage(plan, checkpoint=tmp_path).identical(first)

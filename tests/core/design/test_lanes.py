import math

import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from asv_bench.benchmarks import carrier
from tests import brute, draws, hauls


def test_the_second_wave_leaves_once_all_that_it_takes_is_sorted():
    plan = hr.audit(hauls.star(), [], via=hauls.BY_MID)
    lanes = plan.lanes().groupby("wave")[["volume", "trucks", "fill", "leave", "arrive", "cost"]]
    assert lanes.size().tolist() == [3, 3]
    np.testing.assert_allclose(lanes.max(), [[3, 1, 0.75, 10, 140, 11], [3, 1, 0.75, 150, 280, 11]])
    assert (plan.objective, plan.worst_time.item()) == (81, 290)
    assert plan.lane_trucks.sel(truck_type="artic").sum() == plan.trucks.sum() == 6
    assert plan.delivery_times().sel(origin="Mid", destination="East") == 290


def test_a_blank_via_shares_the_second_wave_only_where_that_carries_transfers():
    table = pd.DataFrame({"From": ["North", "Mid", "Mid"], "To": ["East", "East", "South"]})
    plan = hr.audit(hauls.star(), [], via=table.assign(Via=["Mid", None, ""]))
    from_mid = plan.via.sel(origin="Mid").squeeze("scenario")
    assert from_mid.to_series().dropna().tolist() == ["North", "Mid", "South"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"transfers": ["East"]}, "Mid"),
        ({"transfers": False}, "transfers"),
        ({"hub_capacity": 5.9}, "'Mid' handles 6 in transfers"),
    ],
)
def test_the_audit_names_a_transfer_that_may_not_be(changes, fault):
    assert hr.audit(hauls.star(hub_capacity=6), [], via=hauls.BY_MID).objective == 81
    with pytest.raises(hr.AuditError, match=fault):
        hr.audit(hauls.star(**changes), [], via=hauls.BY_MID)


@pytest.mark.parametrize("transfers", [False, True])
def test_every_figure_equals_that_of_the_brute_force(transfers):
    rng = np.random.default_rng(0)
    problems = [hauls.make(seed, transfers, (3, 4), days=1) for seed in range(25)]
    for problem in problems:
        problem = problem.replace(**dict.fromkeys(draws.LIMITS))
        times = problem.network.values[0]
        plans = draws.sound_plans(problem)
        plan = plans[rng.integers(len(plans))]
        routes = [[*stops, hub] for hub, stops in plan if stops]
        found = hr.audit(problem, routes, hubs={hub for hub, _ in plan}, via=plan.via or None)
        assert found.worst_time.item() == pytest.approx(brute.worst_time(problem, times, plan))
        assert found.cost.item() == pytest.approx(brute.cost(problem, times, plan))
        if problem.due is not None:
            assert 1 - found.on_time.item() == pytest.approx(brute.late_share(problem, times, plan))
        lanes = found.lanes().set_index(["wave", "origin", "destination"])
        assert lanes["volume"].to_dict() == brute.lane_volumes(problem, plan)
        for (wave, k, m), (cost, mix) in brute.lane_trucks(problem, times, plan).items():
            counts = found.lane_trucks.sel(wave=wave, origin=k, destination=m).values[0]
            assert tuple(counts) == mix
            assert math.isclose(lanes["cost"][wave, k, m], cost)
    hauls.assert_they_cover(problems, least=1)


def test_todays_network_in_spain(data):
    problem, today = carrier.spain(), carrier.today()
    with pytest.raises(hr.AuditError, match="'MAD Coslada' handles 19,857 in transfers"):
        hr.audit(problem, **today)
    plan = hr.audit(problem.replace(hub_capacity=None), **today)
    assert plan.objective == pytest.approx(97_575.63, abs=0.005)
    assert plan.on_time.item() == pytest.approx(0.456, abs=0.0005)

import numpy as np
import pytest
import xarray as xr

import hubroute as hr
from tests import brute
from tests.study.samples import FRESH


@pytest.mark.parametrize("routes", ["open", "closed"])
def test_stress_test_equals_brute_force_and_the_audit(cab6, routes):
    design = hr.solve(hr.Problem(cab6, 2, routes=routes))
    result = hr.study.stress_test(design, hr.Delays(0.4, 0.5, 20, seed=3))
    fresh = design.problem.replace(network=cab6.with_delays(0.4, 0.5, 20, seed=3))
    replanned, held = result["worst_time"].values
    assert replanned == pytest.approx(brute.best_times(fresh, cab6.nodes.get_indexer(design.hubs)))
    assert held == pytest.approx(hr.audit(fresh, design.routes()).worst_time.values)
    assert result["proven"].all()


def test_batches_are_the_same_scenarios_as_one_draw(robust, cab10):
    drawn = hr.study.stress_test(robust, FRESH)
    observed = hr.study.stress_test(robust, cab10.with_delays(**vars(FRESH)))
    np.testing.assert_array_equal(drawn["worst_time"], observed["worst_time"])


def test_statistics_follow_the_weights(cab6):
    design = hr.solve(hr.Problem(cab6, 2))
    days = hr.Network(
        xr.concat([cab6.times[0], 2 * cab6.times[0]], "scenario").drop_vars("scenario"),
        weights=[3, 1],
    )
    result = hr.study.stress_test(design, days).sel(plan="replanned")
    assert result["mean_time"] == pytest.approx(1.25 * design.objective)
    assert result["time_quantile"].values / design.objective == pytest.approx([1, 2, 2, 2])
    assert result["on_time"] == 0.75


def test_the_interval_is_wilsons(cab6):
    result = hr.study.stress_test(hr.solve(hr.Problem(cab6, 2)), hr.Delays(0, 0, 10))
    assert result["on_time_low"].values == pytest.approx([0.7225] * 2, abs=1e-4)


def test_testing_on_the_design_sample_is_warned_of(robust):
    with pytest.warns(hr.HubrouteWarning, match="another seed"):
        hr.study.stress_test(robust, hr.Delays(0.4, 0.5, 8, seed=1))


def test_one_timetable_keeps_its_routes_and_counts_broken_limits(cab6):
    design = hr.solve(hr.Problem(cab6, 2, demand=1, capacity=2, max_route_time=600, reroute=False))
    result = hr.study.stress_test(design, hr.Delays(0.4, 0.5, 50, seed=3))
    fresh = hr.Problem(cab6.with_delays(0.4, 0.5, 50, seed=3), 2)
    timed = hr.audit(fresh, design.routes())
    assert (result["worst_time"] == timed.worst_time).all()
    late = (timed.to_dataset()["radius"].max("node") > 600).mean().item()
    assert 0 < late < 1
    shares = result["broken"].sel(plan="held").to_series().to_dict()
    assert shares == {"capacity": 0, "max_route_time": pytest.approx(late)}


def test_replanning_keeps_the_limits(cab6):
    design = hr.solve(hr.Problem(cab6, 2, demand=range(6), capacity=7, max_route_time=1000))
    result = hr.study.stress_test(design, hr.Delays(0.4, 0.5, 20, seed=3))
    fresh = design.problem.replace(network=cab6.with_delays(0.4, 0.5, 20, seed=3))
    expected = brute.best_times(fresh, tuple(cab6.nodes.get_indexer(design.hubs)))
    assert result["worst_time"].sel(plan="replanned").values == pytest.approx(expected)

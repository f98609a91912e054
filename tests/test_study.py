import importlib.util
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import hubroute as hr
from tests import brute
from tests.conftest import need

FRESH = hr.Delays(0.4, 0.5, 1200, seed=9)


class Counting(ThreadPoolExecutor):
    """Does its work at once, and is interrupted at the piece after `limit`."""

    def __init__(self, limit=None):
        super().__init__(1)
        self.count, self.limit = 0, limit

    def submit(self, work, *arguments):
        def piece():
            if self.count == self.limit:
                raise KeyboardInterrupt
            self.count += 1
            return work(*arguments)

        return super().submit(piece)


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


def test_robust_against_nominal(cab6):
    problem = hr.Problem(cab6.with_delays(0.4, 1, 6), 2, 1, 0.8)
    result = hr.study.robust_vs_nominal(problem)
    usual = hr.solve(problem.replace(network=cab6))
    alone = [
        brute.optimum(problem.replace(network=problem.network.select(scenarios=[d])))
        for d in range(6)
    ]
    expected = [
        brute.optimum(problem),
        brute.optimum(problem.replace(fixed_hubs=usual.hubs)),
        max(alone),
    ]
    assert result["objective"].values == pytest.approx(expected)
    assert result["worst_time"].sel(design="foresight").values == pytest.approx(alone)
    assert result["normal_day"].values[1:] == pytest.approx(usual.objective)
    assert min(result["gain"], result["cost"]) >= 0
    assert "gain" in hr.study.plot(result).axes[0].get_title("left")


@pytest.mark.parametrize("is_observed", [False, True])
def test_the_papers_procedure(cab6, is_observed):
    delays = hr.Delays(0.4, 1, 12, seed=2)
    common = hr.Problem(cab6.with_delays(**vars(delays)), 2)
    given = (common,) if is_observed else (hr.Problem(cab6, 2), delays)
    result = hr.study.paper_procedure(*given, samples=5, sample_size=2)
    assert result["optimum"] == pytest.approx(brute.optimum(common))
    scores = [
        brute.optimum(common.replace(fixed_hubs=cab6.nodes[hub]))
        for hub in result["candidate_hub"].values
    ]
    assert result["score"].values == pytest.approx(sorted(scores))
    assert (result["times_chosen"].sum(), result["times_found"].sum()) == (10, 5)
    assert result["winner_gap"] == pytest.approx(min(scores) / result["optimum"].item() - 1)
    assert len(hr.study.tables(result)["Samples"]) == 5
    assert hr.study.plot(result).axes


def test_a_sweep_marks_bad_cells_and_goes_on(cab6):
    result = hr.study.sweep(
        cab6, hubs=[1, 2, 4], alpha=[0.5, 1], max_stops=3, probability=0.4, factor=0.5, scenarios=3
    )
    assert result["status"].sel(alpha=1).values.tolist() == ["infeasible", "optimal", "invalid"]
    expected = brute.optimum(hr.Problem(cab6.with_delays(0.4, 0.5, 3), 2, 1, 0.5, max_stops=3))
    assert result["objective"].sel(hubs=2, alpha=0.5) == pytest.approx(expected)
    assert "idle_vehicles" in result["message"].sel(hubs=4, alpha=1).item()
    assert "4 without a design" in hr.study.plot(result).axes[0].get_title("left")


def test_the_pareto_front_is_that_of_all_hub_sets(cab6):
    rent = cab6.times.isel(scenario=0, destination=2, drop=True).rename(origin="node")
    problem = hr.Problem(cab6, 1, 5)
    result = hr.study.pareto_front(problem, lambda block: (rent * block.hub).sum() + 7, points=4)
    every = sorted(
        (hr.solve(problem.replace(fixed_hubs=[k])).objective, rent.sel(node=k).item() + 7)
        for k in cab6.nodes
    )
    front = [(x, y) for i, (x, y) in enumerate(every) if all(y < other for _, other in every[:i])]
    found = list(zip(result["objective"].values, result["value"].values, strict=True))
    assert [found[0], found[-1]] == [pytest.approx(front[0]), pytest.approx(front[-1])]
    assert all(any(point == pytest.approx(other) for other in front) for point in found)


def test_a_checkpoint_resumes_and_refuses_other_inputs(robust, tmp_path):
    options = {"checkpoint": tmp_path / "kept", "held": 0}
    with pytest.raises(KeyboardInterrupt):
        hr.study.stress_test(robust, FRESH, executor=Counting(limit=2), **options)
    resumed = hr.study.stress_test(robust, FRESH, executor=(executor := Counting()), **options)
    assert executor.count == 1
    assert resumed.identical(hr.study.stress_test(robust, FRESH, held=0))
    with pytest.raises(hr.InputError, match="other inputs"):
        hr.study.stress_test(robust, hr.Delays(0.4, 0.6, 1200, seed=9), **options)


def test_a_sweep_comes_back_whole_from_its_checkpoint(cab6, tmp_path):
    first = hr.study.sweep(cab6, hubs=[2, 4], checkpoint=tmp_path)
    assert hr.study.sweep(cab6, hubs=[2, 4], checkpoint=tmp_path, executor=Counting(0)).identical(
        first
    )


def test_a_process_pool_gives_the_serial_result(robust):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        result = hr.study.stress_test(robust, FRESH, executor=pool)
    assert result.identical(hr.study.stress_test(robust, FRESH, executor=Counting()))


def test_a_dask_cluster_gives_the_serial_result_though_a_worker_is_lost(robust):
    need(importlib.util.find_spec("distributed"), "distributed")
    from distributed import Client, LocalCluster

    many, done = hr.Delays(0.4, 0.5, 15_000, seed=9), threading.Event()
    expected = hr.study.stress_test(robust, many, executor=Counting())
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        pids, killed = client.run(os.getpid), []

        def kill_a_busy_worker():
            while not killed and not done.wait(0.01):
                for address, tasks in client.processing().items():
                    if len(tasks) > 1 and not killed:
                        os.kill(pids[address], 9)
                        killed.append(address)

        (killer := threading.Thread(target=kill_a_busy_worker)).start()
        result = hr.study.stress_test(robust, many, executor=client)
        done.set()
        killer.join()
    assert killed
    assert result.identical(expected)

import importlib.util
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

import hubroute as hr
from tests.conftest import need
from tests.study.samples import FRESH, Counting


@pytest.mark.slow
def test_a_process_pool_gives_the_serial_result(robust):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        result = hr.study.stress_test(robust, FRESH, executor=pool)
    assert result.identical(hr.study.stress_test(robust, FRESH, executor=Counting()))


@pytest.mark.slow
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
        sites = hr.study.site_changes(robust, robust.hubs, executor=client)
    assert sites.identical(hr.study.site_changes(robust, robust.hubs, executor=1))
    assert killed
    assert result.identical(expected)

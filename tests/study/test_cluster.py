import importlib.util
import json
import threading

import pytest

import hubroute as hr
from hubroute.study import cluster as watching
from tests.conftest import need
from tests.study.samples import Counting


@pytest.fixture
def cluster():
    need(importlib.util.find_spec("distributed"), "distributed")
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as started:
        yield started


def test_the_command_runs_on_a_scheduler(cluster, run):
    line = "sweep cab10 --hubs 2-3 --json"
    far = json.loads(run(f"{line} --scheduler {cluster.scheduler_address}")[0])
    assert far == json.loads(run(line)[0])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("loss", ["workers", "scheduler"])
def test_a_lost_cluster_ends_the_study_and_it_resumes(cluster, robust, loss, tmp_path, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(watching, "_SECONDS_WITHOUT_WORKERS", 0.5)
    many, ended = hr.Delays(0.4, 0.5, 20_000, seed=9), threading.Event()

    def go_away():
        while not ended.wait(0.01):
            if list(tmp_path.glob("*-0*")):
                leaving = [*cluster.workers.values(), *[cluster.scheduler] * (loss == "scheduler")]
                for part in leaving:
                    cluster.sync(part.close)
                return

    with Client(cluster.scheduler_address, timeout=2) as client:
        (thread := threading.Thread(target=go_away)).start()
        try:
            with pytest.raises(hr.HubrouteError, match=r"cluster went away.*resumes from"):
                hr.study.stress_test(robust, many, executor=client, checkpoint=tmp_path)
        finally:
            ended.set()
            thread.join()
    resumed, afresh = Counting(), Counting()
    result = hr.study.stress_test(robust, many, executor=resumed, checkpoint=tmp_path)
    assert result.identical(hr.study.stress_test(robust, many, executor=afresh))
    assert resumed.count < afresh.count

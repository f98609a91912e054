import contextlib
import gc
import importlib.util
import math
import os
import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import hubroute as hr
from asv_bench.benchmarks.reference import DATA
from hubroute.backends.registry import BACKENDS
from hubroute.cli import main
from hubroute.core.util import compile_time
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods import dispatch
from hubroute.search.driver import search

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# For `pytest tests/backends/test_agreement.py --hypothesis-profile long`: fresh, larger problems.
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=20000, print_blob=True
)
settings.load_profile("seeded")


def need(is_there, what):
    """In CI nothing may be missing; elsewhere the test is skipped."""
    if not is_there:
        (pytest.fail if os.environ.get("HUBROUTE_CI") else pytest.skip)(f"{what} is not installed")


def not_on_windows(reason):
    return pytest.mark.skipif(os.name == "nt", reason=f"On Windows, {reason}")


@pytest.fixture(scope="module", autouse=True)
def _older_objects_spared():
    """Building a model sets off full collections, which would walk all that earlier tests left."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A shell ignores it in what it starts with `&`. Tests that press it would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=list(BACKENDS))
def solver(request):
    need(BACKENDS[request.param].is_installed(), request.param)
    return request.param


@pytest.fixture
def data():
    if DATA is None:
        need(False, "The benchmark data, whose folder HUBROUTE_DATA names,")
    return DATA


@pytest.fixture
def search_alone(monkeypatch):
    """No solver finishes a small model, so none can hide a fault of the search."""
    monkeypatch.setattr(dispatch, "solver_finishes", lambda embedded: False)


@pytest.fixture
def patient_clock(monkeypatch):
    """Makes a short time limit safe on a slow or busy machine.

    Clocks count the work that this process gets done, as if it had two cores to itself. And each
    stands still until it is told of a design, or for 30 s of such work.
    """
    monkeypatch.setattr(
        compile_time, "time", SimpleNamespace(monotonic=lambda: time.process_time() / 2)
    )
    elapsed, report = Clock.elapsed.fget, Clock.report

    def since_the_first_design(clock):
        return max(elapsed(clock) - getattr(clock._root, "waited", 30), 0.0)

    def note_a_design(clock, stage, best=math.inf, bound=0.0):
        if math.isfinite(best):
            vars(clock._root).setdefault("waited", min(elapsed(clock), 30))
        report(clock, stage, best, bound)

    monkeypatch.setattr(Clock, "elapsed", property(since_the_first_design))
    monkeypatch.setattr(Clock, "report", note_a_design)


def given_time_enough(attempt, first_seconds):
    """The result of `attempt(seconds)`, with twice the seconds for as long as it finds nothing."""
    for doublings in range(7):
        with contextlib.suppress(hr.NoSolutionError):
            return attempt(first_seconds * 2**doublings)
    pytest.fail("It found nothing.")


@pytest.fixture(scope="session")
def cab10():
    return hr.datasets.load("cab10")


@pytest.fixture(scope="session")
def cab6(cab10):
    return cab10.select(cab10.nodes[:6])


@pytest.fixture(scope="session")
def robust(cab10):
    return hr.solve(hr.Problem(cab10.with_delays(0.4, 0.5, 5, seed=1), 3, 1, 0.8))


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), *map(str, more)])
        out, err = capfd.readouterr()
        assert ended.value.code == status, err
        return out, err

    return run


def imported(module):
    need(importlib.util.find_spec(module), module)
    return importlib.import_module(module)


def searched(problem, rounds, **options):
    """The design after so many rounds, however long they take on this machine."""
    params = SolveParams(gap=0, threads=2)
    found = search(problem, Clock(None), params, rounds=range(rounds), polished=False, **options)
    return hr.Solution(problem, found.design, method="search", bound=found.bound)


def scattered(count, seed=0):
    x, y = np.random.default_rng(seed).random((2, count)) * 1000
    return hr.Network(np.hypot(x[:, None] - x, y[:, None] - y))


def known(case):
    """The problem of a reference case. Those on CAB need no data."""
    need(DATA or case.data == "cab25", "The benchmark data, whose folder HUBROUTE_DATA names,")
    return case.problem()

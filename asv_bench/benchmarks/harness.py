"""Each suite measures all its cases once, in one process, and asv tracks the figures."""

import math
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import hubroute as hr

from .reference import DATA


class Suite:
    """`setup_cache` returns {case: {figure: value}}, or None if the matrices are missing."""

    param_names = ("case", "figure")

    def setup(self, results, *_):
        if results is None:
            raise NotImplementedError("Set HUBROUTE_DATA to the folder of benchmark matrices.")


def look_up(self, results, case, figure):
    return results[case].get(figure, math.nan)


def needs_data(measure):
    return measure() if DATA else None


def warm_up(**options):
    hr.solve(hr.Problem(hr.datasets.load("cab10"), 4), **options)


def timed(function, *arguments, **options):
    started = time.perf_counter()
    result = function(*arguments, **options)
    return result, time.perf_counter() - started


def prove(case, problem=None, **options):
    """Seconds, and whether they sufficed. A proof of any value but the known one is an error."""
    try:
        solution, seconds = timed(hr.solve, problem or case.problem(), **options)
    except hr.NoSolutionError:
        return {"seconds": options["time_limit"], "proven": 0}
    is_proven = solution.status == "optimal"
    if is_proven and abs(solution.objective - case.value) > 0.01:
        raise AssertionError(f"{case.name}: {solution.objective} is not {case.value}")
    return {"seconds": seconds, "proven": int(is_proven)}


def _child(function, arguments):
    import resource

    figures = function(*arguments)
    return {**figures, "peak_gb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6}


def in_fresh_process(function, *arguments):
    """The function's figures, and the peak memory of a process that did nothing else."""
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        return pool.submit(_child, function, arguments).result()


def two_at_a_time(function, tasks):
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        return list(pool.map(function, tasks))


def command_seconds(*arguments, env=None):
    command = [sys.executable, "-m", "hubroute", *arguments]
    return timed(subprocess.run, command, check=True, capture_output=True, env=env)[1]

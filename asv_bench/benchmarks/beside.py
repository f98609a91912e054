"""What `release.py` measures. Each side runs this by itself, so it keeps to names that both
have."""

import json
import sys
from pathlib import Path

import numpy as np

import hubroute as hr
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.instance import Instance
from hubroute.search.workers import NEVER

from .harness import timed
from .reference import CLOSED, LARGE, OPTIMA, TABLE_2
from .rules import COUNTRY, country
from .special_cases import BEST_TOURS, min_max_tours

_SEEDS = range(3)


def _proofs(cases):
    runs = [[hr.solve(case.problem()) for _ in range(3)] for case in cases]
    assert all(run.status == "optimal" for case in runs for run in case)
    return sum(min(run.seconds for run in case) for case in runs)


def _designs(pairs, seeds=_SEEDS):
    ratios = [
        hr.solve(problem, time_limit=5, seed=seed).objective / listed
        for problem, listed in pairs
        for seed in seeds
    ]
    return 100 * (sum(ratios) / len(ratios) - 1)


def _closed_records():
    names = {path.stem for path in (Path(__file__).parents[2] / "docs/records").glob("*.json")}
    return _designs([(case.problem(), case.value) for case in CLOSED if case.name in names], [0])


def _tours():
    cases = [("kroa200", 5), ("lin318", 3), ("rat783", 5), ("rat783", 20)]
    return _designs([(min_max_tours(n, v), 2 * BEST_TOURS[f"{n} {v}"]) for n, v in cases], range(2))


def _steps_a_second(name, steps=100_000):
    """Of one thread, at its best of five runs. Every run makes the same moves."""
    instance = Instance(country(name))
    cooling = cooling_for(instance, steps)._replace(moves_hubs=True)
    seconds = []
    for _ in range(5):
        rng = np.random.default_rng(0)
        start = instance.unrouted(instance.random_hubs(rng))
        if isinstance(start, np.ndarray):  # Up to format 3, the search took bare rows.
            start = start[None]
        seconds.append(timed(improve, instance, cooling, np.arange(1), start, rng, NEVER)[1])
    return steps / min(seconds)


MEASURES = {
    "plain steps": lambda: _steps_a_second("plain"),
    "steps with rules": lambda: _steps_a_second("all_together"),
    "timetable steps": lambda: _steps_a_second("timetable", 30_000),
    "table 2": lambda: _proofs(TABLE_2),
    "scenarios": lambda: _proofs([OPTIMA[6], OPTIMA[9]]),
    "25 nodes": lambda: _proofs([case for case in OPTIMA if case.nodes == 25]),
    "open designs": lambda: _designs([(case.problem(), case.value) for case in LARGE]),
    "rules": lambda: _designs([(country(name), COUNTRY[name][3]) for name in list(COUNTRY)[2:]]),
    "closed records": _closed_records,
    "min-max tours": _tours,
}

if __name__ == "__main__":
    print(json.dumps(MEASURES[sys.argv[1]]()))

"""The compiled search."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np

import hubroute as hr

from . import cpsat, harness
from .harness import Suite, in_fresh_process, needs_data, prove, timed, warm_up
from .reference import CLOSED, OPTIMA, TABLE_2, Case

_PROOFS = [*TABLE_2, OPTIMA[6], OPTIMA[9], *(case for case in OPTIMA if case.nodes == 25)]
_CPSAT_SECONDS = 40


class Proofs(Suite):
    """Seconds to proof, beside CP-SAT's. Where that is cut off, the ratio is a lower limit."""

    params = (
        [case.name for case in _PROOFS],
        ["seconds", "proven", "cpsat_seconds", "cpsat_proven"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        warm_up()
        return needs_data(lambda: {case.name: self._measure(case) for case in _PROOFS})

    def _measure(self, case):
        ours = prove(case, time_limit=60)
        if case.delays and case.delays[2] > 100:  # CP-SAT cannot prove even 100 scenarios.
            return ours
        (value, is_proven), seconds = timed(cpsat.solve, case.problem(), _CPSAT_SECONDS)
        assert not is_proven or abs(value - case.value) < 0.05, (case.name, value)
        return {
            **ours,
            "cpsat_seconds": min(seconds, _CPSAT_SECONDS),
            "cpsat_proven": int(is_proven),
        }


class RobustCountry(Suite):
    """81 nodes, 9 hubs, 2 vehicles, 100 scenarios: 60 s for each set of hubs."""

    params = (["robust", "nominal"], ["objective", "gap"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(self._measure)

    def _measure(self):
        problem = Case("tr81", 81, 9, 2, 0.9, 0, (0.4, 0.5, 100)).problem()
        usual = hr.solve(problem.replace(network=problem.network.nominal), time_limit=20).hubs
        solved = {
            "robust": hr.solve(problem),
            "nominal": hr.solve(problem.replace(fixed_hubs=usual)),
        }
        return {name: {"objective": s.objective, "gap": s.gap} for name, s in solved.items()}


def _solve_at_scale(name):
    if name == "1000 nodes":
        x, y = np.random.default_rng(0).random((2, 1000)) * 1000
        problem = hr.Problem(hr.Network(np.hypot(x[:, None] - x, y[:, None] - y)), 20, 3, 0.8)
    else:
        problem = hr.Problem(
            hr.datasets.load("turkey16").with_delays(0.4, 0.5, 10_000, 1), 7, 1, 0.9
        )
    warm_up()
    solution, seconds = timed(hr.solve, problem, time_limit=30)
    return {"seconds": seconds, "gap": solution.gap}


class Scale(Suite):
    params = (["1000 nodes", "10000 scenarios"], ["seconds", "gap", "peak_gb"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {name: in_fresh_process(_solve_at_scale, name) for name in self.params[0]}


class ClosedTours(Suite):
    """One run a row, in exact arithmetic. With HUBROUTE_RECORDS set, new records are kept there."""

    params = ([case.name for case in CLOSED], ["objective", "truncated", "proven", "seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {case.name: self._measure(case) for case in CLOSED})

    def _measure(self, case):
        problem = case.problem()
        solution = hr.solve(problem, time_limit=min(20, case.closed_seconds / 10))
        whole = hr.Network(np.floor(problem.network.times))
        if solution.objective < case.value and (folder := os.environ.get("HUBROUTE_RECORDS")):
            _keep(solution, Path(folder) / f"{case.name}.json")
        return {
            "objective": solution.objective,
            "truncated": hr.audit(problem.replace(network=whole), solution.routes()).objective,
            "proven": int(solution.status == "optimal"),
            "seconds": solution.seconds,
        }


def _keep(solution, path):
    full = solution.to_dict()
    rules = {name: full["problem"][name] for name in ("hubs", "vehicles", "alpha", "routes")}
    record = {"format": 1, "objective": solution.objective, "problem": rules, "hubs": full["hubs"]}
    path.write_text(json.dumps({**record, "routes": full["scenarios"][0]["routes"]}) + "\n")


class Startup(Suite):
    params = (["help", "first solve", "warm solve"], ["seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        solve = ("solve", "cab10", "--hubs", "3")
        with tempfile.TemporaryDirectory() as empty:
            env = {**os.environ, "HUBROUTE_CACHE_DIR": empty}
            first, *warm = (harness.command_seconds(*solve, env=env) for _ in range(4))
        helps = [harness.command_seconds("--help") for _ in range(3)]
        seconds = {"help": np.median(helps), "first solve": first, "warm solve": np.median(warm)}
        return {name: {"seconds": float(value)} for name, value in seconds.items()}

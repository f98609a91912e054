"""Building and solving linopy models."""

import gc

import hubroute as hr

from . import harness, pyomo_model
from .harness import Suite, in_fresh_process, needs_data, prove, timed, two_at_a_time, warm_up
from .reference import OPTIMA, TABLE_2

_CAB, _TR = TABLE_2[:12], TABLE_2[12:]


def _build(kind, scenarios):
    import linopy

    def build(count):
        network = hr.datasets.load("turkey16").with_delays(0.4, 0.5, count, seed=1)
        problem = hr.Problem(network, 7, 1, 0.9)
        if kind == "pyomo":
            model, seconds = timed(pyomo_model.build, problem)
            return {"seconds": seconds, "variables": model.nvariables()}
        block, seconds = timed(hr.add_to_model, linopy.Model(), problem, formulation=kind)
        return {"seconds": seconds, "variables": int(block.model.nvars)}

    def build_alone(count):
        gc.collect()
        return build(count)

    build(1)
    runs = [build_alone(scenarios) for _ in range(3 if scenarios <= 100 else 1)]
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


class Build(Suite):
    """16 nodes and 7 hubs, each in a process of its own; up to 100 scenarios, a median of three."""

    params = (
        [f"{kind} {count}" for kind in ("vehicle", "flow", "pyomo") for count in (10, 100, 1000)],
        ["seconds", "peak_gb", "variables"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        cases = {name: name.split() for name in self.params[0]}
        return {name: in_fresh_process(_build, kind, int(n)) for name, (kind, n) in cases.items()}


def _vehicle_alone(task):
    case, seconds = task
    return prove(case, formulation="vehicle", warm_start=False, threads=1, time_limit=seconds)


class Milp(Suite):
    """HiGHS, with the formulation left open; and `vehicle` alone, cut off at 110 times as long."""

    params = (
        [case.name for case in TABLE_2],
        ["seconds", "proven", "alone_seconds", "alone_proven"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(self._measure)

    def _measure(self):
        # A child that is forked after HiGHS has started its threads would hang.
        results = in_fresh_process(_auto)
        tasks = [(case, 110 * results[case.name]["seconds"]) for case in _TR]
        for case, alone in zip(_TR, two_at_a_time(_vehicle_alone, tasks), strict=True):
            results[case.name].update({f"alone_{name}": value for name, value in alone.items()})
        return results


def _auto():
    warm_up(method="milp")
    return {case.name: prove(case, method="milp", time_limit=60) for case in TABLE_2}


class Decompose(Suite):
    params = (["100 scenarios"], ["seconds", "proven"])
    track_figure = harness.look_up

    def setup_cache(self):
        warm_up(method="milp")
        return needs_data(
            lambda: {"100 scenarios": prove(OPTIMA[6], method="decompose", time_limit=120)}
        )


def _by_formulation(task):
    case, formulation = task
    return prove(case, formulation=formulation, warm_start=False, threads=1, time_limit=90)


class Formulations(Suite):
    """Each by itself on HiGHS, with no help from the search, against the known optimum."""

    tasks = tuple((case, name) for case in (*_CAB, *OPTIMA[:2]) for name in ("vehicle", "flow"))
    params = ([f"{case.name} {name}" for case, name in tasks], ["seconds", "proven"])
    track_figure = harness.look_up

    def setup_cache(self):
        names = self.params[0]
        return needs_data(
            lambda: dict(zip(names, two_at_a_time(_by_formulation, self.tasks), strict=True))
        )


def _on_scip(task):
    case, breaks, first = task
    options = {"symmetry_breaking": breaks, "priorities": first, "warm_start": False, "threads": 1}
    return prove(case, solver="scip", formulation="vehicle", time_limit=180, **options)


class PaperTable1(Suite):
    """Symmetry breaking and branching priorities, for `vehicle` alone on SCIP."""

    tasks = tuple(
        (c, breaks, first) for c in _CAB for first in ("arcs", "hubs") for breaks in (False, True)
    )
    params = (
        [f"{c.name} {first} {'broken' if b else 'plain'}" for c, b, first in tasks],
        ["seconds", "proven"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(
            lambda: dict(zip(self.params[0], two_at_a_time(_on_scip, self.tasks), strict=True))
        )

"""Guarantees under a budget of late links."""

import numpy as np

import hubroute as hr

from . import harness
from .harness import Suite, needs_data, timed
from .reference import Case
from .rules import against

# By hubs, vans, alpha, late links and factor: the best of twelve runs of an independent annealer.
HELD = {
    "5 2 0.9 1 0.5": 1670.00,
    "5 2 0.9 3 0.5": 1868.63,
    "5 2 0.9 2 1": 2025.33,
    "8 2 0.8 1 0.5": 1475.07,
    "8 2 0.8 3 0.5": 1623.67,
}


def _parsed(data, nodes, case):
    hubs, vans, alpha, links, factor = map(float, case.split())
    problem = Case(data, nodes, int(hubs), int(vans), alpha, 0).problem()
    return problem, hr.DelayBudget(int(links), factor)


class HeldGuarantees(Suite):
    params = (list(HELD), ["objective", "percent_above_listed", "gap"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {case: self.measure(case) for case in HELD})

    def measure(self, case, seconds=30, **options):
        problem, budget = _parsed("tr81", 81, case)
        held = problem.replace(reroute=False)
        return against(hr.solve(held, against=budget, time_limit=seconds, **options), HELD[case])


class AdaptiveGuarantees(Suite):
    """16 cities and 3 late links, which is 2.3 million days."""

    params = (
        [f"{fleet} 0.9 3 0.5" for fleet in ("3 1", "3 2", "4 2", "5 1", "5 2", "7 1")],
        ["objective", "seconds", "proven"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {case: self.measure(case) for case in self.params[0]})

    def measure(self, case, seconds=60, **options):
        problem, budget = _parsed("tr16", 16, case)
        solution = hr.solve(problem, against=budget, time_limit=seconds, **options)
        proven = int(solution.status == "optimal")
        return {"objective": solution.objective, "seconds": solution.seconds, "proven": proven}


class WorstCase(Suite):
    """1,000 random nodes and 10 late links, by hubs and vans."""

    params = (["20 3", "100 9"], ["seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case):
        hubs, vans = map(int, case.split())
        points = 1000 * np.random.default_rng(0).random((1000, 2))
        problem = hr.Problem(hr.Network(np.hypot(*(points[:, None] - points).T)), hubs, vans)
        stops = np.array_split(np.arange(hubs, 1000), hubs * vans)
        plan = hr.audit(problem, [[*route, van // vans] for van, route in enumerate(stops)])
        study, budget = hr.study.worst_case, hr.DelayBudget(10, 0.5)
        return {"seconds": timed(study, plan, budget)[1]}

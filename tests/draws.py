"""Small problems whose limits bind, and a count of what a set of them puts to the test.

Limits drawn blindly mostly leave no design, and that shows little. Here each limit is what one
random design uses, so that design is feasible and most others are not.
"""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np

import hubroute as hr
from tests import awkward, brute

LIMITS = ("max_time", "max_route_time", "max_cost", "min_on_time", "capacity", "hub_capacity")
RISKS = ("risk worst", "risk mean", "risk cvar")


def used_by(problem, plan):
    """By limit, the most that the plan needs in any scenario."""
    days = problem.network.values.tolist()
    loads = brute.loads(problem)

    def most_load(groups):
        return max(sum(load[node] for node in nodes) for load in loads for nodes in groups)

    used = {
        "max_time": max(brute.worst_time(problem, times, plan) for times in days),
        "max_route_time": max(brute.legs(problem, t, *van)[2] for t in days for van in plan),
        "max_cost": max(brute.cost(problem, times, plan) for times in days),
        "capacity": most_load([stops for _, stops in plan]),
        "hub_capacity": max(
            most_load(brute.members(plan).values()),
            *(brute.transferred(problem, plan, hub) for hub in brute.members(plan)),
        ),
    }
    if problem.due is not None:
        used["min_on_time"] = max(1 - max(brute.late_share(problem, t, plan) for t in days), 0)
    return used


def sound_plans(problem):
    plans = (plan for hubs in brute.hub_sets(problem) for plan in brute.plans(problem, hubs))
    days = problem.network.values.tolist()
    return [
        plan for plan in plans if all(brute.worst_time(problem, t, plan) < math.inf for t in days)
    ]


def _with_outward_driving(problem, rng):
    """Stop times and a price on delivery meet only under `reverse`, which is seldom drawn."""
    prices = {**vars(problem.costs), "delivery_minute": 1}
    stop_time = rng.integers(1, 12, len(problem.network.nodes))
    return problem.replace(outbound="reverse", stop_time=stop_time, costs=hr.Costs(**prices))


def binding(seed, nodes=(3, 5), days=2, **changes):
    """A feasible problem with a night. `changes` are made before its limits are set."""
    rng = np.random.default_rng([seed, 3])
    for attempt in itertools.count():
        problem = awkward.make([seed, attempt], nodes, days, night=True)
        problem = problem.replace(**dict.fromkeys(LIMITS), **changes)
        if rng.random() < 0.3:
            problem = _with_outward_driving(problem, rng)
        if plans := sound_plans(problem):
            used = used_by(problem, plans[rng.integers(len(plans))])
            return problem.replace(**{name: used[name] for name in LIMITS if rng.random() < 0.3})


@cache
def solved(seed, **kinds):
    """A problem from `binding`, and its optimum by brute force."""
    problem = binding(seed, **kinds)
    return problem, brute.optimum(problem)


def features(problem):
    """By name, whether the problem has each thing that a proof or a bound has to allow for."""
    costs = problem.costs
    has_scenarios = len(problem.network.scenarios) > 1
    is_priced = problem.minimize == "cost" or problem.max_cost is not None
    prices_trucks = is_priced and bool(costs.truck or costs.truck_minute)
    is_reversed = problem.outbound == "reverse" and problem.routes != "closed"
    return {
        **{name: getattr(problem, name) is not None for name in (*LIMITS, "max_stops")},
        **{f"minimize {x}": problem.minimize == x for x in ("time", "cost", "late")},
        **{f"{x} routes": problem.routes == x for x in ("open", "closed", "direct")},
        **{f"risk {x}": has_scenarios and problem.risk == x for x in ("worst", "mean", "cvar")},
        "one timetable": has_scenarios and not problem.reroute,
        "idle vehicles": problem.idle_vehicles,
        "a range of hubs": isinstance(problem.hubs, range),
        "fixed hubs": bool(problem.fixed_hubs),
        "candidates": problem.candidates is not None,
        "missing links": bool(np.isinf(problem.network.values).any()),
        "sort times": bool(np.any(problem.sort_time)),
        "priced trucks with a capacity": prices_trucks and problem.truck_capacity is not None,
        "priced delivery with stop times": bool(
            is_priced and is_reversed and costs.delivery_minute and np.any(problem.stop_time)
        ),
    }


def assert_they_cover(problems, least, but=(), features=features):
    """Each feature, `but` for these, is in at least so many of the problems."""
    counts = Counter()
    for problem in problems:
        counts.update({name: int(has) for name, has in features(problem).items()})
    assert counts
    assert {name: n for name, n in counts.items() if n < least and name not in but} == {}

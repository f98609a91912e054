"""Small problems whose volumes differ by scenario, under every other option."""

import itertools
import math
from functools import cache

import numpy as np
import xarray as xr

import hubroute as hr
from tests import awkward, brute, draws, fleets, hauls

KINDS = {
    "loads": lambda seed: awkward.make(seed, (3, 5), 3, carrier=True),
    "night": lambda seed: awkward.make(seed, (3, 5), 3, night=True),
    "fleet": lambda seed: fleets.make(seed, nodes=(3, 4), days=3),
    "fleet at night": lambda seed: fleets.make(seed, nodes=(3, 4), days=3, night=True),
    "transfers": lambda seed: hauls.make(seed, True, (3, 4), 3),
}


def _with_volumes(problem, rng):
    count = problem.scenarios.count if problem.scenarios.count > 1 else rng.integers(2, 4)
    name = "flows" if isinstance(problem.flows, np.ndarray) else "demand"
    base = problem.flows if name == "flows" else np.array(brute.loads(problem)[0], float)
    shape = count, *(base.shape if rng.random() < 0.5 else [1] * base.ndim)
    changes = {
        name: base * rng.choice([0.5, 1, 1, 1.5, 2], shape),
        "weights": rng.integers(0, 4, count) if rng.random() < 0.6 else None,
        "cost_risk": str(rng.choice(["mean", "worst", "cvar", "cvar"])),
        "reroute": rng.random() < 0.5,
    }
    if rng.random() < 0.5:
        changes["minimize"] = "cost"
    return problem.replace(**changes)


def _used(problem, plan):
    """By limit, the most that these routes need in any scenario; None if they are no design."""
    used = {}
    for day, times in brute.days(problem):
        vans = brute.with_full_vans(day, [van for van in plan if not van.is_full])
        held = vans and brute.Plan(vans, plan.via)
        if not held or math.isinf(brute.worst_time(day, times, held)):
            return None
        alone = day.replace(network=hr.Network(times))
        for name, amount in draws.used_by(alone, held).items():
            tighter = min if name == "min_on_time" else max
            used[name] = tighter(used.get(name, amount), amount)
    if problem.split_loads:
        del used["capacity"]  # It would change the full vans.
    return used


def make(seed, kind):
    """A feasible problem, some of whose limits are what one of its designs uses."""
    rng = np.random.default_rng([seed, 11])
    for attempt in itertools.count():
        problem = KINDS[kind](1000 * seed + attempt)
        limits = [x for x in draws.LIMITS if x != "capacity" or not problem.split_loads]
        try:
            problem = _with_volumes(problem.replace(**dict.fromkeys(limits)), rng)
        except hr.InputError:
            continue
        first = brute.days(problem)[0][0]
        plans = [plan for hubs in brute.hub_sets(problem) for plan in brute.plans(first, hubs)]
        for place in rng.permutation(len(plans))[: 10 * (len(plans) < 800)]:
            if used := _used(problem, plans[place]):
                chance = {"capacity": 0.6, "hub_capacity": 0.5}
                kept = {x: y for x, y in used.items() if rng.random() < chance.get(x, 0.25)}
                return problem.replace(**kept)


@cache
def solved(seed, kind):
    """A problem from `make`, and its optimum by brute force."""
    problem = make(seed, kind)
    return problem, brute.optimum(problem)


def _features(problem):
    stated = problem.demand if isinstance(problem.flows, str | None) else problem.flows
    is_priced = problem.minimize == "cost"
    return {
        "multiples": len(stated.bases) == 1,
        "unrelated volumes": len(stated.bases) > 1,
        "beside delays": len(problem.given_network.scenarios) > 1,
        "one timetable": not problem.reroute,
        "a tail of costs": is_priced and problem.cost_risk == "cvar",
        "the worst cost": is_priced and problem.cost_risk == "worst",
        "a weight of 0": not problem.scenarios.weights.all(),
        "hub capacities": problem.hub_capacity is not None,
    }


def assert_they_cover(problems, least):
    draws.assert_they_cover(problems, least, features=_features)


def season(**changes):
    """The line of `fleets`, in a usual week and in the peak, when City fills a third lorry."""
    problem = fleets.line()
    today = xr.DataArray(list(problem.demand), {"node": list(fleets.PLACES)})
    factors = xr.DataArray([1, 1.5], {"scenario": ["usual", "peak"]})
    return problem.replace(**{"demand": factors * today, "weights": [46, 6], **changes})

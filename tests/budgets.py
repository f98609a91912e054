"""A budget of late links by writing out all its days. It shares no code with the package."""

import itertools
import math

import numpy as np

import hubroute as hr
from tests import awkward, brute


def draw(seed, nodes=(2, 5), **kinds):
    """A problem with one scenario, and a budget."""
    rng = np.random.default_rng([seed, 7])
    problem = awkward.make(seed, nodes, days=1, **kinds)
    count = len(problem.network.nodes)
    factor = rng.choice([0, 0.5, 2], (count, count)) if rng.random() < 0.4 else rng.choice([0.5, 3])
    links = rng.choice([0, 1, 1, 2, 2, 3][: 6 if count < 5 else 5 if count < 6 else 3])
    problem = problem.replace(risk="worst", reroute=bool(rng.random() < 0.5))
    return problem, hr.DelayBudget(links, factor)


def every_day(problem, budget, links=None):
    """The normal day comes first."""
    normal = problem.network.values[0]
    late = np.where(
        np.isfinite(normal), np.nan_to_num(normal, posinf=0) * (1 + budget.factor), normal
    )
    roads = [
        road for road in itertools.permutations(range(len(normal)), 2) if late[road] > normal[road]
    ]
    for count in range((budget.links if links is None else links) + 1):
        for chosen in itertools.combinations(roads, count):
            times = normal.copy()
            for road in chosen:
                times[road] = late[road]
            yield times.tolist()


def optimum(problem, budget):
    """Costs and the share on time are the normal day's. Limits on time hold every day."""
    normal, *days = every_day(problem, budget)
    late_day, best = problem.replace(minimize="time", max_cost=None, min_on_time=None), math.inf
    is_timed = problem.minimize == "time"
    for hubs in brute.hub_sets(problem):
        plans = list(brute.plans(problem, hubs))
        valued = sorted((brute.value(problem, normal, plan), k) for k, plan in enumerate(plans))
        for value, k in valued[:1] if problem.reroute else valued:
            options = plans if problem.reroute else [plans[k]]
            for times in days:
                if value >= best:
                    break
                enough, time = value if is_timed else 1e300, math.inf
                for plan in options:
                    if (time := min(time, brute.worst_time(late_day, times, plan))) <= enough:
                        break
                value = max(value, time) if is_timed or time == math.inf else value
            best = min(best, value)
    return best

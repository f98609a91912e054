"""The days that show the guarantee of routes that are held."""

from collections.abc import Iterable
from itertools import islice, takewhile

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.design.worst_days import Link, WorstDays, with_late
from hubroute.core.errors import warn
from hubroute.core.messages import Assumption
from hubroute.core.problem.delays import SCENARIOS_SET_ASIDE, DelayBudget, delays_within
from hubroute.core.problem.network import Network, days_of, rebuilt
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.variants import on_times

Day = frozenset[Link]  # The links that are late.


def normal_day(network: Network) -> Network:
    """The network's one scenario without delays. It warns if that sets others aside."""
    if len(network.scenarios) == 1 or network.budget:
        return network.nominal
    note = Assumption(SCENARIOS_SET_ASIDE.format(count=len(network.scenarios)))
    warn(note)
    return rebuilt(network.nominal, notes=[*network.notes, note])


def on_days(problem: Problem, budget: DelayBudget, days: Iterable[Day]) -> Problem:
    """Its scenarios are the normal day and these."""
    normal = problem.network.nominal
    delays = delays_within(budget, normal.values[0])
    late = (with_late(normal.values[0], delays, day) for day in days)
    return on_times(problem, days_of(normal, budget, late))


def worst_days(
    problem: Problem, budget: DelayBudget, routes: Design, most: int = 1, above: float = 0.0
) -> list[Day]:
    """Those of the `most` slowest journeys, where they pass `above`; and of the longest shift."""
    normal = problem.network.nominal.values
    worst = WorstDays(problem, normal, delays_within(budget, normal), routes, budget.links)
    journeys = worst.ranked_links(budget.links)
    found = [next(journeys), *takewhile(lambda x: x[0] > above, islice(journeys, most - 1))]
    days = [frozenset(links) for _, links in found]
    if np.isfinite(problem.fleet.by_type("max_route_time")).any():
        days.append(frozenset(worst.longest_shift_links(budget.links)))
    return list(dict.fromkeys(filter(None, days)))


def with_worst_days(
    problem: Problem, budget: DelayBudget, routes: Design
) -> tuple[Problem, Design]:
    """A problem and a design whose worst time is the guarantee of these routes."""
    days = worst_days(problem, budget, routes)
    return on_days(problem, budget, days), routes.held(len(days) + 1)

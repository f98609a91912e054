"""A design for a problem that may have none: with as few of its limits dropped as can be found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hubroute.core.audit.obstacles import raise_if_plainly_infeasible
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import InfeasibleError
from hubroute.core.options import SET_BY_DIRECT_ROUTES
from hubroute.core.problem.problem import Problem
from hubroute.core.rules import RULES, Capacity, rules_of, without_limits
from hubroute.core.solution.solution import Solution
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.search import search_from

_SHARE_WITH_ALL = 0.7
_SHARE_FOR_EACH = 0.6


class Attempt(NamedTuple):
    """What was found, and which limits were dropped for it."""

    solution: Solution | None  # Of the problem without `dropped`.
    dropped: tuple[str, ...]
    is_proven: bool  # Whether it is proven that no design keeps all limits.


def with_most_limits(
    problem: Problem, clock: Clock, params: SolveParams, starts: Sequence[Design] = ()
) -> Attempt:
    """Search until a design is found: with all limits, all but one, the vans' capacity, or none."""
    names = tuple(rule.option for rule in rules_of(problem))
    if problem.routes == "direct":
        names = tuple(name for name in names if name not in SET_BY_DIRECT_ROUTES)
    tries: list[tuple[tuple[str, ...], float]] = []  # The limits to drop, and a share of the time.
    if names:
        tries.append(((), _SHARE_WITH_ALL))
    if len(names) > 1:
        tries += [((name,), _SHARE_FOR_EACH / len(names)) for name in names]
    if Capacity.option in names and len(names) > 2:
        # Without it, one small van would take a whole region, and the cost would mean nothing.
        others = tuple(name for name in names if name != Capacity.option)
        tries.append((others, _SHARE_WITH_ALL))
    tries.append((names, 1.0))

    is_proven = False
    for dropped, share in tries:
        eased = without_limits(problem, [rule for rule in RULES if rule.option in dropped])
        has_no_limit_on_time = eased.max_time is None and eased.fleet.longest_shift == math.inf
        if eased.minimize == "late" and dropped and has_no_limit_on_time:
            eased = eased.replace(minimize="time")  # Or it would give up on remote towns.
        try:
            raise_if_plainly_infeasible(eased)
            found = search_from(eased, clock.portion(share), params, starts)
        except InfeasibleError:
            found = Result(None, math.inf)
        is_proven |= found.bound == math.inf
        if found.design is not None:
            solution = Solution(
                eased, found.design, method="search", bound=found.bound, tolerance=params.gap
            )
            return Attempt(solution, dropped, is_proven)
    return Attempt(None, names, is_proven)

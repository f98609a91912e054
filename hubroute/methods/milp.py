"""The method `milp`: one model of all scenarios, with a start and a bound from the search."""

import math

import numpy as np

from hubroute.core.audit.objective import objective_of
from hubroute.core.audit.result import Result
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import only_worst_counts
from hubroute.core.util.clock import Clock
from hubroute.methods.model_run import attempt, build
from hubroute.methods.options import Request
from hubroute.model.block import objective_factor
from hubroute.model.build import choose, require_room
from hubroute.model.data import Data
from hubroute.search.driver import search

# Leaves the start inside the model, whatever the solver's tolerances.
_HEADROOM = 1 + 1e-5
# With added rows, bounds this far above the plain optimum are tried in turn.
_LIMIT_FACTORS = (1.02, 1.2, 1.6, 2.5)
_SEARCH_ROUNDS = 5
_DWARFS = 500


def solve_milp(
    problem: Problem, request: Request, clock: Clock, known: Result | None = None
) -> Result:
    """The design as the solver left it, unpolished. A `known` one meets the added rows."""
    # Before the search, so that a model that cannot fit is refused at once.
    data = Data(problem)
    name = "flow"
    if request.formulation == "vehicle":
        name = "vehicle"
    require_room(choose(data, name), to_solve=True)
    is_valid = request.extend is None or (known is not None and known.design is not None)
    if known and is_valid:
        searched = known
    else:
        searched = short_search(problem, request, clock)
    if math.isinf(searched.bound):
        return searched
    if is_valid and searched.design is not None and searched.model_result is None:
        return _from_design(data, request, clock, searched)
    return _raise_limit(data, request, clock, searched)


def short_search(problem: Problem, request: Request, clock: Clock) -> Result:
    """A short search of the plain problem. Its bound survives added rows; its design may not."""
    if not request.warm_start:
        return Result(None, 0.0)
    brief = clock.portion(0.3)
    return search(
        problem,
        brief,
        request.settings.replace(gap=0),
        rounds=range(_SEARCH_ROUNDS),
        polished=False,
        starts=request.starts,
    )


def _bounds_each_scenario(problem: Problem) -> bool:
    """Whether a bound on the objective bounds every scenario's worst time too."""
    return problem.minimize == "time" and only_worst_counts(problem)


def _from_design(data: Data, request: Request, clock: Clock, searched: Result) -> Result:
    """Solve the model from a valid design, whose value keeps the model small."""
    problem = data.problem
    known = objective_of(problem, searched.design)
    bound = math.inf
    if _bounds_each_scenario(problem):
        bound = known * _HEADROOM
    clock.report("solving the model", known, searched.bound)
    found = attempt(build(data.within(bound), request, clock), request, clock, searched.design)
    if found.bound > known * _HEADROOM:  # The search's design shows that the solver is wrong.
        return searched
    design = searched.design
    if objective_of(problem, found.design) <= known:
        design = found.design
    return Result(design, max(found.bound, searched.bound))


def _limits_to_try(problem: Problem, plain: float) -> list[float]:
    """Bounds to try: above the plain optimum, and below any times that dwarf the rest.

    Those would be the big M of every row, and swamp the solver's tolerances.
    """
    if not _bounds_each_scenario(problem):
        return [math.inf]
    times = np.unique(problem.scenarios.times)
    times = times[(times > 0) & np.isfinite(times)]
    gaps = np.sqrt(times[:-1] * times[1:])[times[1:] > _DWARFS * times[:-1]]
    above = [plain * step for step in _LIMIT_FACTORS if 0 < plain < math.inf]
    return [*sorted([*above, *gaps[gaps > max(above, default=0)]]), math.inf]


def _raise_limit(data: Data, request: Request, clock: Clock, searched: Result) -> Result:
    """Raise a bound on the objective until the model turns feasible.

    Such a model holds every design better than the one that it yields, so its proof stands.
    """
    problem = data.problem
    start = searched.design
    proven = searched.bound
    plain = math.inf
    if not searched.model_result:
        plain = objective_of(problem, start)
    for limit in _limits_to_try(problem, plain):
        clock.report("solving the model", bound=proven)
        block = build(data.within(limit), request, clock)
        if block is not None and objective_factor(block) is None:
            if not math.isinf(limit):
                block = build(data, request, clock)
            return attempt(block, request, clock, start)
        # Half the time is kept back, in case this limit can be neither met nor refuted.
        share = 0.5
        if math.isinf(limit):
            share = 1.0
        step = clock.portion(share)
        found = attempt(block, request, step, start)
        proven = max(proven, min(found.bound, limit))
        start = None
        if found.design is not None:
            value = objective_of(problem, found.design)
            if proven < value * (1 - request.settings.gap) and step.remaining < 1 < clock.remaining:
                again = attempt(block, request, clock, found.design)
                if objective_of(problem, again.design) <= value:
                    return Result(again.design, max(proven, again.bound))
            return Result(found.design, proven)
        if clock.expired:
            break
    return Result(None, proven, nearest=searched.nearest)

"""The search, with certificates that say how close to the best its design is."""

from collections.abc import Sequence

from hubroute.bounds.cost.quick import quick_bound
from hubroute.bounds.provider import BoundProvider
from hubroute.core.audit.faults import check_routes
from hubroute.core.audit.objective import no_worse_than, objective_of
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.prices import cost_bound_for
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.driver import search

_SECONDS_FOR_A_COST_BOUND = 0.3


def search_with_bounds(
    problem: Problem,
    clock: Clock,
    params: SolveParams,
    linear: LinearModel | None = None,
    starts: Sequence[Design] = (),
) -> Result:
    """A `linear` model may add limits and prices to the problem's own."""
    bound_provider: BoundProvider | None = BoundProvider(problem)
    if linear is not None:  # Only a bound on the time is a bound on a part of its objective.
        bound_provider = None
        if linear.time_weight:
            bound_provider = BoundProvider(problem.replace(minimize="time"))
    found = search(
        problem,
        clock,
        params,
        linear=linear,
        starts=starts,
        bound_provider=bound_provider,
        price_bound=cost_bound_for(problem, linear),
    )
    if linear is not None:
        return found
    return with_cost_bound(problem, found, clock)


def search_from(
    problem: Problem, clock: Clock, params: SolveParams, designs: Sequence[Design]
) -> Result:
    """The search from designs of like problems. It is no worse than any that keeps the rules.

    One whose hubs or vans this problem does not allow is passed over.
    """
    starts = []
    for design in designs:
        if not problem.transfers:
            design = design.with_via(None)
        try:
            check_routes(problem, design)
        except AuditError:
            continue
        starts.append(design)
    found = search_with_bounds(problem, clock, params, starts=starts)
    return no_worse_than(problem, found, starts)


def with_cost_bound(problem: Problem, found: Result, clock: Clock) -> Result:
    """The result with the quick bound on cost, where that is higher than its own."""
    if problem.minimize != "cost":
        return found
    if found.bound >= objective_of(problem, found.design) * (1 - 1e-6):
        return found
    if clock.interrupted:
        brief = clock
    else:
        brief = Clock(_SECONDS_FOR_A_COST_BOUND)
    try:
        bound = quick_bound(problem, brief)
    except KeyboardInterrupt:  # The design must not be lost for the sake of its bound.
        clock.interrupt()
        return found
    return found._replace(bound=max(found.bound, bound))

"""`extend` under the search: the user's rows go on an outline, and routing rows are never built."""

import math

from hubroute.backends.outcome import OutOfTime
from hubroute.core.errors import InfeasibleError
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.result import Result
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.run import Embedded
from hubroute.methods.embedded.split import NotLowered
from hubroute.methods.milp import solve_milp
from hubroute.methods.model_run import outline, result_of
from hubroute.methods.options import Request


def search_extended(problem: Problem, request: Request, clock: Clock) -> tuple[Result, str]:
    """The result, and the method that found it. Raises NotLowered before it spends any time."""
    try:
        block = outline(problem, request)
    except KeyError as error:
        if "hubroute_" not in str(error):
            raise
        raise NotLowered(f"extend's use of {error}, which only a full model has") from None
    embedded, found = Embedded(block.model, request.settings), Result(None, 0.0)
    try:
        outcome = embedded.solve(clock, request.starts)
        found = result_of(block)
        if outcome.status == "optimal":
            return found, "search"
    except OutOfTime:
        if not embedded.is_small:
            raise
    if not embedded.is_small or clock.expired:
        return found, "search"
    try:
        second = solve_milp(problem, request, clock, found)
    except InfeasibleError:
        second = Result(None, math.inf)
    if second.successors is None and found.successors is not None:
        return found, "search"
    if found.model_result and second.model_result:
        sign = 1 if block.model.sense == "min" else -1
        if sign * (second.model_result[0] - found.model_result[0]) > 1e-6 * abs(
            found.model_result[0]
        ):
            return found, "search"
    return second, "milp"

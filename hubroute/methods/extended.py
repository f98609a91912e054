"""`extend` under the search: the user's rows go on an outline, and routing rows are never built."""

from hubroute.core.audit.result import Result
from hubroute.core.errors import NotLowered
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.methods.dispatch import search_then_solver
from hubroute.methods.embedded.run import Embedded
from hubroute.methods.milp import solve_milp
from hubroute.methods.model_run import OWN_BLOCK, outline, result_of
from hubroute.methods.options import Request


def search_extended(
    problem: Problem, request: Request, clock: Clock, *, insists: bool
) -> tuple[Result, str]:
    """The result, and the method that found it."""

    def prepare() -> Embedded:
        """Build the outline with the user's rows, ready for the search."""
        try:
            return Embedded(
                outline(problem, request).model, request.settings, {OWN_BLOCK: request.starts}
            )
        except KeyError as error:
            if not any(f"{OWN_BLOCK}_" in str(key) for key in error.args):
                raise
            raise NotLowered(f"extend's use of {error}, which only a full model has") from None

    def result(embedded: Embedded) -> Result:
        """The search's design, checked against the model."""
        embedded.deliver(clock)
        return result_of(embedded.blocks[0])

    def solver(embedded: Embedded | None) -> Result:
        """Solve the full model, from the search's design if it has one."""
        known = None
        if embedded and embedded.found.values is not None:
            known = result(embedded)
        return solve_milp(problem, request, clock, known)

    embedded, second = search_then_solver(prepare, solver, clock, insists=insists)
    if second is not None and (embedded is None or embedded.found.values is None):
        return second, "milp"
    assert embedded is not None
    first = result(embedded)
    if second is None or second.design is None:
        return first, "search"
    if first.model_result and second.model_result:
        loss = second.model_result.objective - first.model_result.objective
        if embedded.blocks[0].model.sense != "min":
            loss = -loss
        if loss > 1e-6 * abs(first.model_result.objective):
            return first, "search"
    return second, "milp"

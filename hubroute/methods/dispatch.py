"""Which method runs, and when a solver takes over from the search. Nothing else decides either."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from hubroute.core.errors import (
    InfeasibleError,
    InputError,
    NoSolutionError,
    NotLowered,
    OutOfTime,
    warn,
)
from hubroute.core.messages import argument
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock

if TYPE_CHECKING:
    from hubroute.methods.embedded.run import Embedded

Answer = TypeVar("Answer")

# Nodes, and arcs in all plans, up to which a solver has a fair chance of a proof.
_SMALL_NODES = 16
_SMALL_ARCS = 1500
# With so few arcs in all, a solver is done before the search would have loaded.
_TRIVIAL_ARCS = 72
_SHARE_BEFORE_A_SOLVER = 0.4


def is_small(problems: Sequence[Problem]) -> bool:
    """Whether a solver has a fair chance of a proof on a model with these blocks."""
    arcs = 0
    for problem in problems:
        nodes = len(problem.network.nodes)
        if nodes > _SMALL_NODES:
            return False
        if problem.scenarios.share_routes:
            arcs += nodes**2
        else:
            arcs += nodes**2 * problem.scenarios.count
    return arcs <= _SMALL_ARCS


def method_for_problem(
    method: str, problem: Problem, for_solver: list[str], *, is_extended: bool, warm_start: bool
) -> str:
    """The method that `solve` runs. `for_solver` names the arguments given that only a solver can
    use.
    """
    if method == "search" and for_solver and not is_extended:
        raise InputError(
            "The search builds no model, so it cannot use "
            f"{' or '.join(map(argument, for_solver))}. "
            "Leave that out, or use the method milp or decompose."
        )
    if method != "auto":
        return method
    if is_extended:  # The solver named may be meant for the user's own variables.
        if not warm_start or (for_solver and is_small([problem])):
            return "milp"
        return "search"
    if for_solver:
        return "milp"
    return "search"


def method_for_model(method: str, problems: Sequence[Problem], *, has_solver_options: bool) -> str:
    """The method that `solve_model` runs, for a model with blocks of these problems."""
    if method != "auto":
        return method
    is_trivial = sum(problem.scenarios.times.size for problem in problems) <= _TRIVIAL_ARCS
    if is_trivial or (has_solver_options and is_small(problems)):
        return "milp"
    return "search"


def search_then_solver(
    prepare: Callable[[], Embedded],
    solver: Callable[[Embedded | None], Answer],
    clock: Clock,
    *,
    insists: bool,
) -> tuple[Embedded | None, Answer | None]:
    """Search a model, and run `solver` where that is needed. Returns the search and the solver's
    answer; None for one that did not run.

    The solver runs instead if the search cannot take the model, unless the user `insists` on the
    search. It runs afterwards if the model is small and there is no proof yet.
    """

    try:
        embedded = prepare()
        small = is_small(embedded.problems)
        share = 1.0
        if small:
            share = _SHARE_BEFORE_A_SOLVER
        embedded.search(clock.portion(share), is_brief=small)
    except NotLowered as error:
        if insists:
            raise
        warn(f"The search cannot take {error.reason}. A MILP solver runs instead, which is slower.")
        return None, solver(None)
    if not solver_finishes(embedded) or clock.expired:
        return embedded, None
    try:
        return embedded, solver(embedded)
    except OutOfTime:
        return embedded, None
    except (InfeasibleError, NoSolutionError):
        if embedded.found.values is None or embedded.settings.native:
            raise
        return embedded, None  # The search's values show that the solver is wrong.


def solver_finishes(embedded: Embedded) -> bool:
    """Whether a solver should go on from where the search ended."""
    return is_small(embedded.problems) and not embedded.is_settled

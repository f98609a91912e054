"""The trade between the worst time and any linear expression of the block."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import design_of
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError, NoSolutionError
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.solve import Starts, solve
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import running
from hubroute.study.source import about, as_result

if TYPE_CHECKING:
    from hubroute.model.block import Block

# Limits are eased by this share, lest a solver's tolerances shut out the design that set them.
_EASE = 1e-6
_SHARE_A_SOLVE = 0.4  # Of the time for a point, which takes two solves and at times a third.


class _Trade(NamedTuple):
    problem: Problem
    expression: Callable[[Block], Any]
    extend: Callable[[Block], Any] | None
    options: dict[str, Any]


def pareto_front(
    problem: Problem,
    expression: Callable[[Block], Any],
    *,
    name: str = "cost",
    points: int = 6,
    extend: Callable[[Block], Any] | None = None,
    solver: str | None = None,
    formulation: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    progress: bool = False,
) -> xr.Dataset:
    """Designs that no other beats in both `problem`'s objective and `expression`.

    The expression is minimised under evenly spaced limits on the objective, and the objective
    again at each value so found.

    Args:
        problem: The network and the rules.
        expression: Given a block, returns the linear expression to keep low. It is summed.
        name: What to call that in tables and plots.
        points: How many limits to try. Several may lead to one design.
        extend: Adds rows to each model, as in `solve`.
        solver: As in `solve`.
        formulation: As in `solve`.

    Returns:
        Over `point`, fastest first: `objective`, `value` (of the expression), `proven`, `hub` by
            node, and `next_stop` by scenario and node.
    """
    checks.instance("problem", problem, Problem)
    points = checks.whole("points", points, least=2)
    if not callable(expression):
        raise InputError(
            "expression must be a function that takes a block, such as lambda b: b.drive_time."
        )
    trade = _Trade(problem, expression, extend, {"solver": solver, "formulation": formulation})
    with running(problem, None, time_limit, seed, executor, None, progress) as runner:
        found = runner.map("ends", _point, [(trade, None, ()), (trade, np.inf, ())], 2)
        ends = tuple(map(pieces.design_in, found))
        limits = np.unique(np.linspace(found[0]["objective"], found[1]["objective"], points))[1:-1]
        found += runner.map(
            "points", _point, [(trade, limit, ends) for limit in limits], len(limits)
        )
    front: list[Piece] = []
    for piece in sorted(found, key=lambda piece: (piece["objective"], piece["value"])):
        if not front or _eased(piece["value"]) < front[-1]["value"]:
            front.append(piece)
    network = problem.network
    designs = list(map(pieces.design_in, front))
    following = np.array([design.following for design in designs])
    variables = {
        **{key: ("point", pieces.stacked(front, key)) for key in ("objective", "value", "proven")},
        "hub": (("point", "node"), [design.is_hub for design in designs]),
        "next_stop": (("point", "scenario", "node"), network.nodes.to_numpy()[following]),
    }
    result = as_result(
        "pareto_front",
        network,
        variables,
        point=np.arange(len(front)) + 1,
        scenario=network.scenarios,
    )
    return result.assign_attrs(about(vars(problem)), expression=name)


def _eased(limit: float) -> float:
    return limit + _EASE * abs(limit)


class _Solves:
    """The solves for one point. Each starts from the designs of those before it."""

    def __init__(self, trade: _Trade, known: tuple[Design, ...], params: SolveParams) -> None:
        self._trade, self._starts, self._params = trade, known, params
        self._total: Any = None  # The expression in the latest model, less its constant.
        self.constant, self.are_proven = 0.0, True

    def fastest(self, problem: Problem, most_value: float = np.inf) -> Solution:
        def limit_value(block: Block) -> None:
            if np.isfinite(most_value):
                block.model.add_constraints(self._total <= _eased(most_value))

        return self._solve(problem, limit_value, _SHARE_A_SOLVE)

    def cheapest(self, limit: float, share: float = _SHARE_A_SOLVE) -> tuple[Solution, float]:
        """The design that is lowest in the expression within `limit`, and that value."""
        problem, most = self._trade.problem, _eased(limit)
        is_slowest_time = problem.risk == "worst" and problem.minimize == "time"
        if is_slowest_time and most < (problem.max_time or np.inf):
            problem = problem.replace(max_time=most)

        def minimise_value(block: Block) -> None:
            if np.isfinite(most) and not (is_slowest_time and problem.max_time == most):
                block.model.add_constraints(block.objective <= most, name="front_limit")
            block.model.add_objective(self._total, overwrite=True)

        solution = self._solve(problem, minimise_value, share)
        if solution.model_objective is None:  # The expression is a multiple of `block.objective`.
            return solution, float(self._total.coeffs.sum()) * solution.objective
        return solution, solution.model_objective

    def _solve(self, problem: Problem, change: Callable[[Block], None], share: float) -> Solution:
        trade, params = self._trade, self._params
        seconds = params.time_limit and params.time_limit * share

        def extend(block: Block) -> None:
            if trade.extend is not None:
                trade.extend(block)
            total = (1 * trade.expression(block)).sum()
            self.constant = float(total.const)  # Linopy allows none in an objective.
            self._total = total - self.constant
            change(block)

        solution = solve(
            problem, baseline=Starts(self._starts), extend=extend,
            time_limit=seconds, threads=params.threads, seed=params.seed, **trade.options,
        )  # fmt: skip
        self._starts += (design_of(solution),)
        self.are_proven &= solution.status == "optimal"
        return solution


def _point(
    trade: _Trade, limit: float | None, known: tuple[Design, ...], params: SolveParams
) -> Piece:
    """The design that is lowest in the expression within `limit`; None stands for the tightest."""
    solves = _Solves(trade, known, params)
    if limit is None:
        best, value = solves.cheapest(solves.fastest(trade.problem).objective)
    else:
        best, value = solves.cheapest(limit)
        try:
            fastest = solves.fastest(best.problem, value)
            if fastest.objective < best.objective and best.status == "optimal":
                best = fastest
            elif fastest.objective < best.objective:
                # It may be lower in the expression too, and only minimising that gives its value.
                best, value = solves.cheapest(fastest.objective, 1 - 2 * _SHARE_A_SOLVE)
        except NoSolutionError:
            solves.are_proven = False
    return {
        "objective": best.objective,
        "value": value + solves.constant,
        "proven": solves.are_proven,
        **pieces.as_piece(design_of(best)),
    }

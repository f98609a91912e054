"""The trade between the worst time and any linear expression of the block."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from hubroute.core.errors import InputError, NoSolutionError
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution, design_of
from hubroute.core.util import checks
from hubroute.methods.solve import Starts, solve
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import Effort, running
from hubroute.study.source import as_result

if TYPE_CHECKING:
    from hubroute.model.block import Block

# Limits are eased by this share, lest a solver's tolerances shut out the design that set them.
_EASE = 1e-6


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
        ends = tuple(piece["successor"] for piece in found)
        limits = np.unique(np.linspace(found[0]["objective"], found[1]["objective"], points))[1:-1]
        found += runner.map(
            "points", _point, [(trade, limit, ends) for limit in limits], len(limits)
        )
    front: list[Piece] = []
    for piece in sorted(found, key=lambda piece: (piece["objective"], piece["value"])):
        if not front or _eased(piece["value"]) < front[-1]["value"]:
            front.append(piece)
    network, successor = problem.network, pieces.stacked(front, "successor")
    variables = {
        **{key: ("point", pieces.stacked(front, key)) for key in ("objective", "value", "proven")},
        "hub": (("point", "node"), successor[:, 0] == np.arange(len(network.nodes))),
        "next_stop": (("point", "scenario", "node"), network.nodes.to_numpy()[successor]),
    }
    result = as_result(
        "pareto_front",
        network,
        variables,
        point=np.arange(len(front)) + 1,
        scenario=network.scenarios,
    )
    return result.assign_attrs(expression=name, minimize=problem.minimize)


def _eased(limit: float) -> float:
    return limit + _EASE * abs(limit)


def _value_of(solution: Solution, total: Any) -> float:
    """That of an expression which was minimised. It may be a multiple of `block.objective`."""
    if solution.model_objective is None:
        return float(total.coeffs.sum()) * solution.objective
    return solution.model_objective


def _point(
    trade: _Trade, limit: float | None, known: tuple[np.ndarray, ...], effort: Effort
) -> Piece:
    """The design that is lowest in the expression within `limit`; None stands for the tightest."""
    constants, totals, starts = [], [], list(known)

    def run(problem: Problem, change: Callable[[Block, Any], Any], share: float = 0.4) -> Solution:
        def extend(block: Block) -> None:
            if trade.extend is not None:
                trade.extend(block)
            total = (1 * trade.expression(block)).sum()
            constants.append(float(total.const))  # Linopy allows none in an objective.
            totals.append(total - constants[-1])
            change(block, totals[-1])

        seconds, threads, seed = effort
        solution = solve(
            problem, baseline=Starts(tuple(starts)), extend=extend,
            time_limit=seconds and seconds * share,
            threads=threads, seed=seed, **trade.options,
        )  # fmt: skip
        starts.append(design_of(solution).successor)
        return solution

    steps = [run(trade.problem, lambda block, total: None)] if limit is None else []

    def cheapest(limit: float, share: float = 0.4) -> Solution:
        problem, most = trade.problem, _eased(limit)
        is_slowest_time = problem.risk == "worst" and problem.minimize == "time"
        if is_slowest_time and most < (problem.max_time or np.inf):
            problem = problem.replace(max_time=most)

        def change(block: Block, total: Any) -> None:
            if np.isfinite(most) and not (is_slowest_time and problem.max_time == most):
                block.model.add_constraints(block.objective <= most, name="front_limit")
            block.model.add_objective(total, overwrite=True)

        return run(problem, change, share)

    steps.append(best := cheapest(steps[0].objective if limit is None else limit))
    value, is_proven = _value_of(best, totals[-1]), True
    if limit is not None:
        try:
            steps.append(
                fastest := run(
                    best.problem,
                    lambda block, total: block.model.add_constraints(total <= _eased(value)),
                )
            )
            if fastest.objective < best.objective and best.status == "optimal":
                best = fastest
            elif fastest.objective < best.objective:
                # It may be lower in the expression too, and only minimising that gives its value.
                best = cheapest(fastest.objective, share=0.2)
                value = _value_of(best, totals[-1])
        except NoSolutionError:
            is_proven = False
    return {
        "objective": best.objective,
        "value": value + constants[-1],
        "proven": is_proven and all(step.status == "optimal" for step in steps),
        "successor": design_of(best).successor,
    }

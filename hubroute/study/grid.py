"""One solve for each combination of hubs, vehicles, alpha, delays and share on time."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import design_of
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InputError
from hubroute.core.options import OPTIONS
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import Problem, given_options
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import as_index, suggestion
from hubroute.core.util.machine import require_memory, require_network_fits
from hubroute.core.util.solve_params import SolveParams
from hubroute.io.files import AnyPath, as_folder
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import Runner, running
from hubroute.study.source import about, as_result

AXES = ("hubs", "vehicles", "alpha", "probability", "factor", "min_on_time")
MOST_CELLS = 100_000


def sweep(
    base: Problem | Network,
    *,
    scenarios: int | None = None,
    symmetric: bool = False,
    plans: AnyPath | None = None,
    baseline: Solution | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
    **values: Any,
) -> xr.Dataset:
    """Solve every combination of the values given. A cell that fails is marked, not raised.

    Args:
        base: A network, or a problem whose options hold unless `values` says otherwise.
        scenarios: How many to draw in each cell, with `seed`, if there are delays.
        symmetric: Whether both directions of a road are late together.
        plans: A folder in which to save each cell's design, as in `hubs-5.json`.
        baseline: A design for each cell to start from.
        **values: `hubs`, `vehicles`, `alpha`, `min_on_time`, and the delays' `probability` and
            `factor`: a list makes a dimension, and one value holds in all cells. So does any other
            option. Along `min_on_time`, each cell starts from its stricter neighbour, so that
            better service never looks cheaper.

    Returns:
        `status` (optimal, feasible, infeasible, invalid or stopped), `objective`, `bound`, `gap`,
            `hub` by node, and the `message` of a cell that has no design. Also `worst_time`; with
            costs, `cost`; and with `due`, `on_time` and the timetable's `last_delivery`.
    """
    if not isinstance(base, Problem):
        checks.instance("base", base, Network)
    network, options = (
        (base.given_network, given_options(base)) if isinstance(base, Problem) else (base, {})
    )
    for name in set(values) - {*OPTIONS, *AXES}:
        raise InputError(f"sweep has no option {name!r}. {suggestion(name, {*OPTIONS, *AXES})}")
    lists = {name: values.pop(name) for name in AXES if _is_list(values.get(name))}
    require_few_cells(math.prod(_length(given) for given in lists.values()))
    axes = {name: as_index(given, name) for name, given in lists.items()}
    fixed = {**options, **values}
    given = {name for name, value in {**fixed, **axes}.items() if value is not None}
    if "hubs" not in given or not all(map(len, axes.values())):
        raise InputError("sweep needs `hubs`, and at least one value in each list.")
    if given & {"probability", "factor"} or scenarios is not None:
        if not given >= {"probability", "factor"} or scenarios is None:
            raise InputError("To draw delays, give all of probability, factor and scenarios.")
        require_network_fits(len(network.nodes), checks.whole("scenarios", scenarios))
        fixed.update(scenarios=scenarios, symmetric=symmetric)
        network = network.nominal
    shape = tuple(map(len, axes.values()))
    require_memory(
        math.prod(shape) * (2000 + 20 * len(network.nodes)), "The sweep", "Use fewer values."
    )
    folder = None if plans is None else as_folder(plans)

    def describe(number: int) -> dict[str, Any]:
        places = zip(axes.items(), np.unravel_index(number, shape), strict=True)
        return {name: index[place] for (name, index), place in places}

    inputs = ["sweep", network, fixed, axes]
    if baseline is not None:
        checks.instance("baseline", baseline, Solution)
        inputs.append(design_of(baseline).successor)
    cells = _Cells(network, fixed, describe, math.prod(shape), baseline)
    how = time_limit, seed, executor, checkpoint, progress
    with running(_simplest(network), inputs, *how) as runner:
        found = cells.solve(runner, axes.get("min_on_time", [None]), seed)
    for number, piece in enumerate(found):
        values = {**fixed, **describe(number)}
        if "worst_time" not in piece:  # It is from a checkpoint that kept only the first routes.
            piece.update(_earlier_figures(network, values, piece, seed))
        if folder and "successors" in piece:
            name = "_".join(f"{axis}-{x}" for axis, x in describe(number).items()) or "plan"
            _as_solution(_cell(network, values, seed), piece).save(folder / f"{name}.json")
    variables: dict[str, Any] = {
        name: (tuple(axes), pieces.stacked(found, name).reshape(shape))
        for name in ("status", "bound", "gap", "message", *pieces.figure_names(fixed))
    }
    variables["hub"] = (*axes, "node"), pieces.stacked(found, "hub").reshape(*shape, -1)
    return as_result("sweep", network, variables, **axes).assign_attrs(about(fixed))


class _Cells(NamedTuple):
    """The cells of one sweep, by number. The share on time is the axis that changes fastest."""

    network: Network
    fixed: dict[str, Any]
    describe: Callable[[int], dict[str, Any]]
    size: int
    baseline: Solution | None

    def solve(self, runner: Runner, shares: Any, seed: int) -> list[Piece]:
        """A piece for each cell. Those of one share run together, the strictest first."""
        found: dict[int, Piece] = {}
        order = [0]
        if len(shares) > 1:
            order = np.argsort([-checks.number("min_on_time", x) for x in shares]).tolist()
        rows = range(0, self.size, len(shares))
        for rank, place in enumerate(order):
            name = "cells"
            if len(shares) > 1:
                name = f"cells of share {rank + 1} of {len(shares)}"
            numbers = [row + place for row in rows]
            tasks = (
                self._task(row + place, [found[row + stricter] for stricter in order[:rank]])
                for row in rows
            )
            describe = partial(self._describe_among, numbers)
            done = runner.map(name, _solve_cell, tasks, len(rows), describe)
            found.update(zip(numbers, done, strict=True))
        for looser, stricter in itertools.pairwise(order[::-1]):
            for row in rows:
                number = row + stricter
                found[number] = self._better(number, found[number], found[row + looser], seed)
        return [found[number] for number in range(self.size)]

    def _describe_among(self, numbers: list[int], place: int) -> dict[str, Any]:
        """What sets one of these cells apart."""
        return self.describe(numbers[place])

    def _task(self, number: int, stricter: list[Piece]) -> tuple[Any, ...]:
        """The arguments of `_solve_cell`. It starts from the nearest neighbour with a design."""
        solved = [piece for piece in stricter if "successors" in piece][-1:]
        starts = [pieces.design_in(piece, pieces.EVERY_DAY) for piece in solved]
        return self.network, {**self.fixed, **self.describe(number)}, starts, self.baseline

    def _better(self, number: int, own: Piece, looser: Piece, seed: int) -> Piece:
        """A cell's piece; or the design of its looser neighbour, if that is better and as good on
        time."""
        if "successors" not in looser or own["objective"] <= looser["objective"]:
            return own
        with suppress(AuditError, InputError):
            problem = _cell(self.network, {**self.fixed, **self.describe(number)}, seed)
            return pieces.described(_as_solution(problem, looser), is_whole=True)
        return own


def require_few_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(
            f"The sweep has {count:,} cells, and the limit is {MOST_CELLS:,}. Use fewer values."
        )


def _is_list(given: Any) -> bool:
    is_sequence = isinstance(given, list | tuple | np.ndarray)
    return isinstance(given, range) or (is_sequence and np.ndim(given) == 1)


def _length(given: Any) -> int:
    """`len` overflows on a huge range."""
    return (
        max(0, -((given.start - given.stop) // given.step))
        if isinstance(given, range)
        else len(given)
    )


def _simplest(network: Network) -> Problem:
    return Problem(network, 1, idle_vehicles=True)


def _cell(network: Network, values: dict[str, Any], seed: int) -> Problem:
    delays = {name: value for name, value in values.items() if name not in OPTIONS}
    if "scenarios" in delays:
        network = network.with_delays(**delays, seed=seed)
    return Problem(network, **{name: value for name, value in values.items() if name in OPTIONS})


def _solve_cell(
    network: Network,
    values: dict[str, Any],
    starts: list[Design],
    baseline: Solution | None,
    params: SolveParams,
) -> Piece:
    try:
        problem = _cell(network, values, params.seed)
        if baseline is not None:
            starts = [*starts, on_problem(problem, baseline)]
    except InputError as error:
        return pieces.failure(len(network.nodes), "invalid", error)
    return pieces.design(problem, params, is_whole=True, starts=starts)


def _as_solution(problem: Problem, piece: Piece) -> Solution:
    tolerance = float(piece["gap"]) if piece["status"] == "optimal" else -1.0
    bound = float(piece["bound"])
    design = pieces.design_in(piece, pieces.EVERY_DAY)
    return Solution(problem, design, method="search", bound=bound, tolerance=tolerance)


def _earlier_figures(network: Network, values: dict[str, Any], piece: Piece, seed: int) -> Piece:
    problem = None if str(piece["message"]) else _cell(network, values, seed)
    if problem and not (problem.reroute and problem.scenarios.count > 1):
        design = {"successors": np.tile(piece["successor"], (problem.scenarios.count, 1))}
        return {**design, **pieces.figures_of(_as_solution(problem, {**piece, **design}))}
    cost = piece["objective"] if values.get("minimize") == "cost" else np.nan
    return {"worst_time": piece.get("time", piece["objective"]), "cost": cost}

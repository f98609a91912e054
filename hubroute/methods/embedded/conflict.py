"""Name the rows of a user's that leave a model with no solution."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import linopy
import numpy as np
from scipy import sparse

from hubroute.backends.backend import Settings
from hubroute.backends.program import Names, Program, as_program, is_plain
from hubroute.backends.verdict import referee, settle
from hubroute.core.audit.obstacles import infeasible
from hubroute.core.design.design import Design
from hubroute.core.errors import HubrouteError, InfeasibleError, NoSolutionError
from hubroute.core.util.clock import Clock
from hubroute.core.wording.formats import joined
from hubroute.methods.dispatch import is_small
from hubroute.methods.embedded.rows import elastic
from hubroute.model.block import Block, values_of
from hubroute.model.column_roles import own_row_labels
from hubroute.search.driver import search

_SECONDS = 6.0  # For the whole explanation, beyond the time limit.
_ROUNDS = 3
_MOST_NAMED = 6


def explained(
    error: HubrouteError, model: linopy.Model, blocks: Sequence[Block], settings: Settings
) -> HubrouteError:
    """The error of a solve that found no values, with the rows to blame if some can be named."""
    if not blocks or not is_plain(model) or getattr(error, "was_interrupted", False):
        return error
    program, names = as_program(model)
    is_users = ~np.isin(names.row_labels, np.concatenate([*map(own_row_labels, blocks)]))
    settings = referee(settings).replace(careful=False)
    clock = Clock(_SECONDS)
    designs = []
    for block in blocks:
        brief = clock.portion(0.3 / len(blocks))
        found = search(block.problem, brief, settings, rounds=range(_ROUNDS), polished=False)
        if found.bound == np.inf:
            return infeasible(block.problem)
        designs.append(found.design)
    if not is_users.any():
        return error
    program = program._replace(cost=0 * program.cost)
    rows = _conflict(
        _with_hub_counts(program, blocks), blocks, is_users, settings, clock.portion(0.7)
    )
    if rows:
        return InfeasibleError(
            f"The model is infeasible; this is proven. No design keeps {_named(rows, names)}. "
            "Relax that."
        )
    rows = _broken(program, blocks, designs, is_users, settings, clock.or_at_least(1.0))
    if not rows:
        return error
    advice = f"There is a solution without {_named(rows, names)}. Relax that."
    if isinstance(error, InfeasibleError):
        return InfeasibleError(f"The model is infeasible; this is proven. {advice}")
    return type(error)(f"{error.marked} {advice}")


def _named(rows: list[int], names: Names) -> str:
    """Such as "the row cap", or "the rows a[1] and b together". Of many, it gives their names."""
    if len(rows) == 1:
        return f"the row {names.row(rows[0])}"
    if len(rows) <= _MOST_NAMED:
        return f"the rows {joined(list(map(names.row, rows)))} together"
    families = names.families(np.isin(np.arange(len(names.row_labels)), rows))
    return f"{len(rows):,} of the rows {joined(families)} together"


def _with_hub_counts(program: Program, blocks: Sequence[Block]) -> Program:
    """The program, followed by a row for each block on its number of hubs."""
    for block in blocks:
        weights = np.zeros((1, len(program.cost)))
        weights[0, program.columns(block.hub)] = 1
        counts = block.problem.places.counts
        program = program.with_rows(sparse.csr_array(weights), counts[0], counts[-1])
    return program


def _conflict(
    program: Program,
    blocks: Sequence[Block],
    is_users: np.ndarray,
    settings: Settings,
    clock: Clock,
) -> list[int]:
    """Few rows of the user's that are proven to have no solution; none if no proof is found.

    The blocks' own rows are left out, unless a solver can take them.
    """
    always = np.ones(len(program.row_lower), bool)
    always[: len(is_users)] = ~is_users & is_small([block.problem for block in blocks])

    def are_infeasible(rows: list[int]) -> bool:
        """Whether it is proven in the time left."""
        if clock.expired:
            return False
        used = always.copy()
        used[rows] = True
        columns = abs(program.rows[used]).sum(axis=0) > 0
        try:
            settle(program.part(used, columns, 0 * program.cost), settings, clock.portion(0.5))
        except HubrouteError as error:
            return isinstance(error, InfeasibleError)
        return False

    rows = np.flatnonzero(is_users).tolist()
    if not are_infeasible(rows) or are_infeasible([]):
        return []
    return _needed(rows, [], are_infeasible)


def _needed(
    rows: list[int], kept: list[int], are_infeasible: Callable[[list[int]], bool]
) -> list[int]:
    """Those of `rows` that, with `kept`, are enough for a conflict, as all are (Junker, 2004)."""
    if len(rows) == 1:
        return rows
    first = rows[: len(rows) // 2]
    second = rows[len(rows) // 2 :]
    for half in (first, second):
        if are_infeasible(kept + half):
            return _needed(half, kept, are_infeasible)
    second = _needed(second, kept + first, are_infeasible)
    return _needed(first, kept + second, are_infeasible) + second


def _broken(
    program: Program,
    blocks: Sequence[Block],
    designs: list[Design | None],
    is_users: np.ndarray,
    settings: Settings,
    clock: Clock,
) -> list[int]:
    """The user's rows that these designs break, when the host does its best to keep them all."""
    values = np.full(len(program.cost), np.nan)
    for block, design in zip(blocks, designs, strict=True):
        if design is None:
            return []
        for variable, value in values_of(block, block._formulation.nearest_design(design)):
            values[program.columns(variable)] = np.ravel(value)
    margin = 1e-6 * (1 + np.abs(values))
    if ((values < program.lower - margin) | (values > program.upper + margin)).any():
        return []
    host = program.part(is_users, np.isnan(values), values)
    rows = np.flatnonzero(is_users)
    sizes = abs(program.rows[is_users]).max(axis=1).toarray().ravel().clip(1e-9)
    with suppress(InfeasibleError, NoSolutionError):
        found = settle(elastic(host, np.arange(len(rows)), sizes), settings, clock).values
        assert found is not None
        return rows[found[-2 * len(rows) :].reshape(2, -1).sum(axis=0) > 1e-6].tolist()
    return []

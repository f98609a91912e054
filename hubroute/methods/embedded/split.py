"""A model's program, cut into the blocks' own rows, the user's rows on them, and the host."""

from typing import NamedTuple

import linopy
import numpy as np
from scipy import sparse

from hubroute.backends.check import crossed_limits
from hubroute.backends.program import as_program, is_plain
from hubroute.core.errors import InfeasibleError, InputError
from hubroute.model.block import blocks_in
from hubroute.model.column_roles import FOREIGN, edited_part, own_row_labels, roles_of


class NotLowered(InputError):
    """The search cannot stand in for this model. `reason` names the part at fault."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"The search cannot take {self.reason}. Use method='auto' or 'milp'."


class Rows(NamedTuple):
    """matrix @ columns + constant, each at most 0; or as planes, each under the objective."""

    matrix: sparse.csr_array
    constant: np.ndarray
    source: np.ndarray  # A row of the program; or -2 - column, for a bound; or -1, for neither.

    def take(self, which: np.ndarray) -> "Rows":
        return Rows(self.matrix[which], self.constant[which], self.source[which])

    def touching(self, columns: np.ndarray) -> np.ndarray:
        return abs(self.matrix) @ columns.astype(float) > 0

    def at(self, values: np.ndarray) -> np.ndarray:
        return self.matrix @ values + self.constant


def stacked(parts: list[Rows]) -> Rows:
    matrices, constants, sources = zip(*parts, strict=True)
    return Rows(sparse.vstack(matrices, "csr"), np.concatenate(constants), np.concatenate(sources))


def one_row(weights: np.ndarray, constant: float) -> Rows:
    return Rows(sparse.csr_array(weights[None]), np.array([constant]), np.array([-1]))


class Split:
    def __init__(self, model: linopy.Model) -> None:
        self.model, self.blocks = model, list(blocks_in(model))
        if not self.blocks:
            raise NotLowered("a model with no block from add_to_model")
        if not is_plain(model):
            raise NotLowered("a quadratic objective, or SOS, indicator or semi-continuous parts")
        for name in filter(None, map(edited_part, self.blocks)):
            raise NotLowered(f"{name}, which is the block's own and has been changed or removed")
        self.program, self.names = program, names = as_program(model)
        if reason := crossed_limits(program, names):
            raise InfeasibleError(f"The model is infeasible: {reason}. Correct that.")
        self.meanings = [roles_of(block, program) for block in self.blocks]
        self.owned = [meaning.role != FOREIGN for meaning in self.meanings]
        self.in_host = ~np.any(self.owned, axis=0)
        is_own = np.isin(names.row_labels, np.concatenate([*map(own_row_labels, self.blocks)]))
        self.user_rows = np.flatnonzero(~is_own)
        has_host = abs(program.rows[self.user_rows]) @ self.in_host.astype(float) > 0
        self.host_rows = np.isin(np.arange(len(is_own)), self.user_rows[has_host])
        self.inner = stacked([self.as_limits(self.user_rows[~has_host]), *self._changed_bounds()])

    def as_limits(self, rows: np.ndarray) -> Rows:
        program, parts = self.program, []
        for sign, side in ((1, program.row_upper), (-1, program.row_lower)):
            chosen = rows[np.isfinite(side[rows])]
            parts.append(Rows(sign * program.rows[chosen], -sign * side[chosen], chosen))
        return stacked(parts)

    def _changed_bounds(self) -> list[Rows]:
        program, parts = self.program, []
        for meaning in self.meanings:
            is_looser = (program.lower < meaning.lower) | (
                program.upper > meaning.upper * (1 + 1e-12)
            )
            is_changed = is_looser | (meaning.is_integer != program.is_integer)
            for column in np.flatnonzero(is_changed).tolist():
                raise NotLowered(f"{self.names.column(column)}, whose bounds or kind were loosened")
            for sign, now, before in (
                (1, program.upper, meaning.upper),
                (-1, program.lower, meaning.lower),
            ):
                columns = np.flatnonzero(~np.isclose(now, before, rtol=1e-12, atol=0))
                cells = np.arange(len(columns)), columns
                matrix = sparse.csr_array(
                    (np.full(len(columns), 1.0 * sign), cells), (len(columns), len(now))
                )
                parts.append(Rows(matrix, -sign * now[columns], -2 - columns))
        return parts

    def name(self, source: int) -> str:
        if source >= 0:
            return f"the row {self.names.row(source)}"
        return "the objective" if source == -1 else f"the bound on {self.names.column(-2 - source)}"

    def families(self, rows: Rows) -> np.ndarray:
        """A number for each row, shared by those that were added under one name."""
        starts = np.sort([part.range[0] for _, part in self.model.constraints.items()])
        family, is_row = np.zeros(len(rows.source), int), rows.source >= 0
        family[is_row] = np.searchsorted(
            starts, self.names.row_labels[rows.source[is_row]], "right"
        )
        return np.unique(family, return_inverse=True)[1]

"""Sparse rows over the columns of a program, each of which must be at most 0."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.program import Program


class Rows(NamedTuple):
    """matrix @ columns + constant, each at most 0; or as optimality cuts, each under the cost."""

    matrix: sparse.csr_array
    constant: np.ndarray
    source: np.ndarray  # A row of the program; or -2 - column, for a bound; or -1, for neither.

    def take(self, which: np.ndarray) -> "Rows":
        """The rows that a mask or positions pick."""
        return Rows(self.matrix[which], self.constant[which], self.source[which])

    def touching(self, columns: np.ndarray) -> np.ndarray:
        """By row, whether it has a term on any column of this mask."""
        return abs(self.matrix) @ columns.astype(float) > 0

    def at(self, values: np.ndarray) -> np.ndarray:
        """The value of each row at these values of the columns."""
        return self.matrix @ values + self.constant

    def on(self, columns: np.ndarray, values: np.ndarray) -> "Rows":
        """With all but these columns fixed at `values`, where NaN counts as 0."""
        matrix = self.matrix @ sparse.diags_array(1.0 * columns)
        matrix.eliminate_zeros()
        return Rows(matrix, self.at(np.where(columns, 0.0, np.nan_to_num(values))), self.source)


def stacked(parts: list[Rows]) -> Rows:
    """All these rows, one part after another."""
    matrices, constants, sources = zip(*parts, strict=True)
    return Rows(sparse.vstack(matrices, "csr"), np.concatenate(constants), np.concatenate(sources))


def new_rows(matrix: np.ndarray | sparse.sparray, constant: np.ndarray | list[float]) -> Rows:
    """Rows that come from no row of the model."""
    return Rows(sparse.csr_array(matrix), np.array(constant, float), np.full(len(constant), -1))


def one_row(weights: np.ndarray, constant: float) -> Rows:
    """A single such row, from a weight for each column."""
    return new_rows(weights[None], [constant])


def sides_of(program: Program, rows: np.ndarray) -> Rows:
    """A row for each finite side of these rows of the program."""
    parts = []
    for sign, side in ((1, program.row_upper), (-1, program.row_lower)):
        chosen = rows[np.isfinite(side[rows])]
        parts.append(Rows(sign * program.rows[chosen], -sign * side[chosen], chosen))
    return stacked(parts)


def bounding(columns: np.ndarray, sign: np.ndarray | float, side: np.ndarray, width: int) -> Rows:
    """sign x column <= sign x side, for each of `columns`."""
    signs = np.broadcast_to(sign, len(columns)).astype(float)
    count = len(columns)
    matrix = sparse.csr_array((signs, (np.arange(count), columns)), (count, width))
    return Rows(matrix, -signs * side, -2 - columns)


def differing_from(columns: np.ndarray, values: np.ndarray) -> Rows:
    """A no-good cut: not all of these binary `columns`, a mask, may be as in `values`."""
    is_one = columns & (values > 0.5)
    return one_row(np.where(is_one, 1.0, -1.0 * columns), 1.0 - is_one.sum())


def elastic(program: Program, rows: np.ndarray, sizes: np.ndarray) -> Program:
    """The program that minimises by how many `sizes` these rows are broken.

    Its last columns are the rows' slack in one direction, and then in the other.
    """
    count = len(rows)
    zeros = np.zeros(2 * count)
    slack = sparse.csr_array((sizes, (rows, np.arange(count))), (len(program.row_lower), count))
    return program._replace(
        labels=np.arange(len(program.cost) + 2 * count),
        cost=np.r_[0 * program.cost, zeros + 1],
        lower=np.r_[program.lower, zeros],
        upper=np.r_[program.upper, zeros + np.inf],
        is_integer=np.r_[program.is_integer, zeros > 0],
        rows=sparse.hstack([program.rows, slack, -slack], "csr"),
    )


def tightened(rows: Rows, lower: np.ndarray, upper: np.ndarray, is_binary: np.ndarray) -> Rows:
    """The same rows, with no binary's coefficient larger than it needs to be (Savelsbergh, 1994).

    A big M then has the size of the rest of its row, and tolerances can be taken from the row.
    Sums are long doubles, since M cancels in them.
    """
    matrix = rows.matrix.copy()
    count = len(rows.constant)
    row = np.repeat(np.arange(count), np.diff(matrix.indptr))
    column = matrix.indices
    weight = matrix.data.astype(np.longdouble)
    switches = is_binary[column]

    def total(values: np.ndarray) -> np.ndarray:
        """Sum a value of each term by row."""
        sums = np.zeros(count, np.longdouble)
        np.add.at(sums, row, values)
        return sums

    ends = [
        np.where(switches, 0, weight * np.where(weight * s > 0, upper[column], lower[column]))
        for s in (-1, 1)
    ]
    # A binary with a negative weight is replaced by its complement, so that all weights are sizes.
    size = np.abs(weight) * switches
    least = total(ends[0])
    most = total(ends[1])
    room = -rows.constant - total(np.minimum(weight, 0) * switches)
    free = (room - least)[row]  # One that is larger than this must be 0, however much larger.
    smallest = np.full(count, np.inf)
    np.minimum.at(smallest, row, np.abs(matrix.data))
    size = np.where(free >= 0, np.minimum(size, 2 * free + smallest[row]), size)
    excess = most + total(size) - room  # One that is larger than this frees the row at 0.
    cut = np.where(excess[row] > 0, (size - excess[row]).clip(0), 0)
    size = size - cut
    room = room - total(cut)
    is_changed = total(np.abs(weight) * switches > 2 * size) > 0
    matrix.data = np.where(switches & is_changed[row], np.sign(weight) * size, weight).astype(float)
    constant = np.where(is_changed, -room + total(size * (weight < 0)), rows.constant)
    return Rows(matrix, constant.astype(float), rows.source).take(excess > 0)

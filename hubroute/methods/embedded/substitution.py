"""Take out of the host each variable that an equality defines in terms of the blocks."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubroute.backends.program import Program

_MOST_FILL = 10  # Times the terms that a variable and its definition have before.


class Definitions(NamedTuple):
    """values[columns] = matrix @ values + constant."""

    columns: np.ndarray
    matrix: sparse.csr_array
    constant: np.ndarray

    def completed(self, values: np.ndarray) -> np.ndarray:
        """These values, with the defined columns worked out."""
        values = values.copy()
        values[self.columns] = self.matrix @ np.nan_to_num(values) + self.constant
        return values

    def with_constants(self, values: np.ndarray) -> "Definitions":
        """These, and one for each column whose value is not NaN."""
        columns = np.flatnonzero(~np.isnan(values))
        blank = sparse.csr_array((len(columns), len(values)))
        return Definitions(
            np.r_[self.columns, columns],
            sparse.vstack([self.matrix, blank], "csr"),
            np.r_[self.constant, values[columns]],
        )


def substitute(
    program: Program, in_host: np.ndarray, is_exact: np.ndarray, is_whole: np.ndarray
) -> tuple[Program, Definitions, float]:
    """The program without them, their definitions, and the constant that its cost has lost.

    A definition may use the blocks' columns that are `is_exact`. That of an integer must plainly
    give whole numbers. Its row then holds the variable's bounds instead.
    """
    rows = program.rows
    equal = np.flatnonzero(program.row_lower == program.row_upper)
    pattern = (rows[equal] != 0).astype(float)
    fits = (
        (pattern @ in_host == 1)
        & (pattern @ (~in_host & ~is_exact) == 0)
        & (pattern @ is_exact > 0)
    )
    own = (rows[equal[fits]] @ sparse.diags_array(1.0 * in_host)).tocsr()
    own.eliminate_zeros()
    columns, first = np.unique(own.indices, return_index=True)
    chosen = equal[fits][first]
    pivot = own.data[first]
    matrix = (
        sparse.diags_array(-1 / pivot) @ rows[chosen] @ sparse.diags_array(1.0 * ~in_host)
    ).tocsr()
    matrix.eliminate_zeros()
    constant = program.row_lower[chosen] / pivot
    fractional = matrix.copy()
    fractional.data = 1.0 * ((matrix.data % 1 != 0) | ~is_whole[matrix.indices])
    terms = np.diff(matrix.indptr)
    uses = np.bincount(rows.indices, minlength=len(in_host))[columns]
    keep = ~program.is_integer[columns] | ((fractional.sum(axis=1) == 0) & (constant % 1 == 0))
    keep &= terms * uses <= _MOST_FILL * (terms + uses)
    columns = columns[keep]
    chosen = chosen[keep]
    matrix = matrix[keep]
    constant = constant[keep]
    if not len(columns):
        return program, Definitions(columns, matrix, constant), 0.0
    stays = np.ones(len(in_host))
    is_other = np.ones(rows.shape[0])
    stays[columns] = is_other[chosen] = 0
    using = rows[:, columns]
    count = len(columns)
    bounds = sparse.csr_array((np.ones(count), (chosen, np.arange(count))), using.shape)
    others = sparse.diags_array(is_other) @ (rows @ sparse.diags_array(stays) + using @ matrix)
    new = sparse.csr_array(others + bounds @ matrix)
    new.eliminate_zeros()
    lower, upper = (side - using @ constant for side in (program.row_lower, program.row_upper))
    lower[chosen] = program.lower[columns] - constant
    upper[chosen] = program.upper[columns] - constant
    cost = program.cost * stays + program.cost[columns] @ matrix
    reduced = program._replace(cost=cost, rows=new, row_lower=lower, row_upper=upper)
    return reduced, Definitions(columns, matrix, constant), float(program.cost[columns] @ constant)

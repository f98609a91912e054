"""Solvers' tolerances are absolute, so they get a program whose numbers are of ordinary size."""

from typing import NamedTuple

import numpy as np

from hubroute.backends.program import Program

# In powers of two. Sizes within the range are left alone; others are brought to the target.
_ORDINARY, _TARGET = (-0.5, 14), 7
_PASSES = 12
# A bound says less about a variable's size than a row does: many only stand for "no limit".
_TRUST_IN_BOUNDS = 0.05


class Sizes(NamedTuple):
    """How large each variable, and each row's terms, are likely to be."""

    columns: np.ndarray
    rows: np.ndarray


def sizes_of(program: Program) -> Sizes:
    """A least-squares fit of logarithms, held in place by integers, right-hand sides and bounds."""
    pattern = program.rows.copy()
    pattern.data = np.log2(np.abs(pattern.data))
    row_logs = pattern.sum(axis=1)
    column_logs = pattern.sum(axis=0)
    pattern.data[:] = 1.0
    side, has_side = _logs(program.row_lower, program.row_upper)
    bound, has_bound = _logs(program.lower, program.upper)
    trust = _TRUST_IN_BOUNDS * has_bound
    row_count = pattern.sum(axis=1) + has_side
    column_count = pattern.sum(axis=0) + trust
    columns = np.zeros(len(bound))
    for _ in range(_PASSES):
        rows = (row_logs + pattern @ columns + side) / np.maximum(row_count, 1)
        fitted = (rows @ pattern - column_logs + trust * bound) / np.maximum(column_count, 1e-9)
        columns = np.where(program.is_integer, 0.0, fitted)
    rows = (row_logs + pattern @ columns + side) / np.maximum(row_count, 1)
    return Sizes(2.0**columns, 2.0**rows)


def _logs(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    size = np.maximum(*(np.where(np.abs(x) < 1e20, np.abs(x), 0.0) for x in (lower, upper)))
    return np.log2(size, out=np.zeros(len(size)), where=size > 0), size > 0


def _factors(sizes: np.ndarray) -> np.ndarray:
    logs = np.log2(sizes)
    is_ordinary = (logs >= _ORDINARY[0]) & (logs <= _ORDINARY[1])
    return np.where(is_ordinary, 1.0, 2.0 ** np.round(_TARGET - logs))


class Scaled:
    """Powers of two change no digit. Rows that limit nothing are left out."""

    def __init__(self, program: Program, sizes: Sizes) -> None:
        self._limits = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        self._limits &= np.diff(program.rows.indptr) > 0
        self.by_column = _factors(sizes.columns)
        self._by_row = _factors(sizes.rows)[self._limits]
        terms = np.abs(program.cost * sizes.columns)
        usual = 1.0
        if terms.any():
            usual = np.exp(np.log(terms[terms > 0]).mean())
        self.by_cost = float(_factors(np.array(usual)))
        cost = program.cost / self.by_column
        if cost.any():  # Tiny costs would all fall within the tolerance on reduced costs.
            self.by_cost = max(self.by_cost, 2.0 ** -np.floor(np.log2(np.abs(cost).max())))
        rows = program.rows[self._limits]
        rows.data *= np.repeat(self._by_row, np.diff(rows.indptr)) / self.by_column[rows.indices]
        self.program = program._replace(
            cost=cost * self.by_cost,
            lower=program.lower * self.by_column,
            upper=program.upper * self.by_column,
            rows=rows,
            row_lower=program.row_lower[self._limits] * self._by_row,
            row_upper=program.row_upper[self._limits] * self._by_row,
        )

    def duals(self, scaled: np.ndarray) -> np.ndarray:
        duals = np.zeros(len(self._limits))
        duals[self._limits] = scaled * self._by_row / self.by_cost
        return duals

    @property
    def spread(self) -> float:
        """The largest ratio of two coefficients in one row."""
        rows = self.program.rows
        if not rows.nnz:
            return 1.0
        sizes = np.abs(rows.data)
        starts = rows.indptr[:-1]
        return float(
            (np.maximum.reduceat(sizes, starts) / np.minimum.reduceat(sizes, starts)).max()
        )

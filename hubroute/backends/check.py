"""The one test that all values pass before they are returned, whoever found them."""

from typing import NamedTuple

import numpy as np

from hubroute.backends.program import Names, Program
from hubroute.backends.scaling import Sizes

# Of the largest term that is not exact; for rows where those are all 0, of their usual size; and
# of the sum of all terms, which is as close as floats can come.
_OF_TERMS, _OF_USUAL_SIZE, _ROUNDING = 1e-6, 1e-9, 1e-15
_NEARLY_WHOLE, _NEARLY_WITHIN = 2e-5, 2e-6


class Fault(NamedTuple):
    kind: str  # "row", "bounds" or "integrality"
    place: int
    amount: float

    def in_words(self, names: Names | None) -> str:
        if self.kind == "row":
            row = "a row"
            if names:
                row = f"the row {names.row(self.place)}"
            return f"{row} is broken by {self.amount:.3g}"
        variable = "a variable"
        if names:
            variable = names.column(self.place)
        state = "outside its bounds"
        if self.kind == "integrality":
            state = "from a whole number"
        return f"{variable} is {self.amount:.3g} {state}"


def checked(program: Program, sizes: Sizes, given: np.ndarray) -> tuple[np.ndarray, Fault | None]:
    """The values, rounded and moved within their bounds; and the worst that is wrong with them.

    Rows are tested after that, so that nothing hides in a binary that is nearly 0.
    """
    given = np.nan_to_num(given, nan=1e300)
    whole = np.where(program.is_integer, given.round(), given)
    values = whole.clip(program.lower, program.upper) + 0.0
    activity = program.rows @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    near = _NEARLY_WITHIN * np.maximum(np.abs(values), sizes.columns)
    tests = (
        ("integrality", np.abs(given - whole), _NEARLY_WHOLE),
        ("bounds", np.abs(whole - values), near),
        ("row", excess, _row_tolerances(program, sizes, values)),
    )
    for kind, amount, tolerance in tests:
        if not (amount <= tolerance).all():
            place = int((amount / tolerance).argmax())
            return values, Fault(kind, place, float(amount[place]))
    return values, None


def _row_tolerances(program: Program, sizes: Sizes, values: np.ndarray) -> np.ndarray:
    """A row is judged by what remains once its binaries are fixed, so a big M excuses nothing."""
    rows = abs(program.rows)
    magnitudes = np.abs(values)
    is_exact = program.is_integer | ((program.upper == 1) & (values % 1 == 0))
    usual = np.minimum(sizes.columns, magnitudes.max(where=~is_exact, initial=1.0))
    by_column = np.where(is_exact, 0.0, _OF_TERMS * magnitudes + _OF_USUAL_SIZE * usual)
    tolerances = np.full(rows.shape[0], 1e-9)
    filled = np.diff(rows.indptr) > 0
    if rows.nnz:
        starts = rows.indptr[:-1][filled]
        exact_weights = np.where(is_exact[rows.indices], rows.data, np.inf)
        largest = np.maximum.reduceat(rows.data * by_column[rows.indices], starts)
        # A row of binaries alone is left with nothing, and is judged by its smallest weight.
        smallest = _OF_TERMS * np.minimum.reduceat(exact_weights, starts)
        tolerances[filled] = np.where(largest > 0, largest, np.nan_to_num(smallest, posinf=0))
    return tolerances + _ROUNDING * (rows @ magnitudes) + 1e-300


def crossed_limits(program: Program, names: Names | None) -> str | None:
    """What no values can meet, whatever the rest of the model says."""
    is_empty = (program.lower > program.upper) | np.isposinf(program.lower)
    for column in np.flatnonzero(is_empty | np.isneginf(program.upper)).tolist():
        value = "value"
        if program.is_integer[column]:
            value = "whole number"
        return f"{names.column(column) if names else 'a variable'} has no {value} within its bounds"
    lower = program.row_lower
    upper = program.row_upper
    has_no_terms = np.diff(program.rows.indptr) == 0
    is_unmet = has_no_terms & ((lower > 1e-9) | (upper < -1e-9))
    for row in np.flatnonzero(is_unmet | np.isposinf(lower) | np.isneginf(upper)).tolist():
        return f"{f'the row {names.row(row)}' if names else 'a row'} can never hold"
    return None

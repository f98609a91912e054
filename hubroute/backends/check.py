"""The one test that all values pass before they are returned, whoever found them."""

from typing import NamedTuple

import numpy as np

from hubroute.backends.program import Names, Program
from hubroute.backends.scaling import Sizes

# Of a row's largest term; and, for rows whose terms are all 0, of its usual size.
_OF_TERMS, _OF_USUAL_SIZE = 1e-6, 1e-9
_NEARLY_WHOLE, _NEARLY_WITHIN = 2e-5, 2e-6


class Fault(NamedTuple):
    kind: str  # "row", "bounds" or "integrality"
    place: int
    amount: float

    def in_words(self, names: Names | None) -> str:
        if self.kind == "row":
            row = f"the row {names.row(self.place)}" if names else "a row"
            return f"{row} is broken by {self.amount:.3g}"
        variable = names.column(self.place) if names else "a variable"
        state = "from a whole number" if self.kind == "integrality" else "outside its bounds"
        return f"{variable} is {self.amount:.3g} {state}"


def checked(program: Program, sizes: Sizes, given: np.ndarray) -> tuple[np.ndarray, Fault | None]:
    """The values, rounded and moved within their bounds; and the worst that is wrong with them.

    Rows are tested after that, so that nothing hides in a binary that is nearly 0.
    """
    given = np.nan_to_num(given, nan=1e300)
    whole = np.where(program.is_integer, given.round(), given)
    values = whole.clip(program.lower, program.upper) + 0.0
    terms = program.rows.copy()
    terms.data = np.abs(terms.data * values[terms.indices])
    largest = terms.max(axis=1).toarray().ravel() if terms.nnz else np.zeros(terms.shape[0])
    activity = program.rows @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    near = _NEARLY_WITHIN * np.maximum(np.abs(values), sizes.columns)
    tests = (
        ("integrality", np.abs(given - whole), _NEARLY_WHOLE),
        ("bounds", np.abs(whole - values), near),
        ("row", excess, _OF_TERMS * largest + _OF_USUAL_SIZE * sizes.rows),
    )
    for kind, amount, tolerance in tests:
        if not (amount <= tolerance).all():
            place = int((amount / tolerance).argmax())
            return values, Fault(kind, place, float(amount[place]))
    return values, None


def crossed_limits(program: Program, names: Names | None) -> str | None:
    """What no values can meet, whatever the rest of the model says."""
    is_empty = (program.lower > program.upper) | np.isposinf(program.lower)
    for column in np.flatnonzero(is_empty | np.isneginf(program.upper)).tolist():
        value = "whole number" if program.is_integer[column] else "value"
        return f"{names.column(column) if names else 'a variable'} has no {value} within its bounds"
    lower, upper, has_no_terms = (
        program.row_lower,
        program.row_upper,
        np.diff(program.rows.indptr) == 0,
    )
    is_unmet = has_no_terms & ((lower > 1e-9) | (upper < -1e-9))
    for row in np.flatnonzero(is_unmet | np.isposinf(lower) | np.isneginf(upper)).tolist():
        return f"{f'the row {names.row(row)}' if names else 'a row'} can never hold"
    return None

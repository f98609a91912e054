"""A last look at a solver's values, by a caller that knows what some of the columns mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubroute.backends.program import Names, Program
from hubroute.backends.trial import Trial


class Reviewed(NamedTuple):
    """The values to put into the model.

    Attributes:
        found: The solver's values, or corrected ones.
        design_columns: A mask of the columns that a design decides. Duals hold them fixed.
        design_rows: A mask of the rows that only define those columns.
        notes: What the user should know about a correction.
        breaks_a_row: Whether the corrected values are no solution.
    """

    found: Trial
    design_columns: np.ndarray
    design_rows: np.ndarray
    notes: tuple[str, ...] = ()
    breaks_a_row: bool = False


Review = Callable[[Program, Names, Trial], Reviewed]


def as_found(program: Program, names: Names, found: Trial) -> Reviewed:
    """The review of a model that holds no design."""
    return Reviewed(found, np.zeros(len(program.cost), bool), np.zeros(len(names.row_labels), bool))

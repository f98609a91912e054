"""A linopy model as plain arrays, always minimising, and the files that solvers read it from."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import linopy
import numpy as np
from scipy import sparse

from hubroute.core.errors import HubrouteError


class Program(NamedTuple):
    labels: np.ndarray  # Linopy's label of each column.
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    is_integer: np.ndarray
    rows: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    factor: float  # What the model's objective was multiplied by to give `cost`.

    def columns(self, variable: linopy.Variable) -> np.ndarray:
        return np.searchsorted(self.labels, variable.labels.to_numpy().ravel())


def is_plain(model: linopy.Model) -> bool:
    """Whether the model has only linear rows, and continuous or integer variables."""
    return (
        model.objective.is_linear
        and not len(model.variables.sos)
        and not len(model.semi_continuous)
        and not any(rows.is_indicator for _, rows in model.constraints.items())
    )


def as_program(model: linopy.Model) -> Program:
    matrices = model.matrices
    count = len(matrices.vlabels)
    rows = sparse.csr_array((0, count) if matrices.A is None else matrices.A)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    # Tiny costs would all fall within a solver's absolute tolerances.
    largest = float(np.abs(matrices.c).max(initial=0)) or 1.0
    factor = 2.0 ** max(0, -math.floor(math.log2(largest))) * (1 if model.sense == "min" else -1)
    is_integer = matrices.vtypes != "C"
    return Program(
        labels=matrices.vlabels,
        cost=factor * matrices.c,
        lower=np.where(is_integer, np.ceil(matrices.lb - 1e-9), matrices.lb),
        upper=np.where(is_integer, np.floor(matrices.ub + 1e-9), matrices.ub),
        is_integer=is_integer,
        rows=rows,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        factor=factor * model.objective.scaling,
    )


def load(program: Program) -> Any:
    """A silent HiGHS object that holds the program. It also writes the other solvers' files."""
    import highspy

    highs, rows = highspy.Highs(), program.rows
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        rows.shape[1], rows.shape[0], rows.nnz, int(highspy.MatrixFormat.kRowwise), 1, 0.0,
        program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
        rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data,
        program.is_integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise HubrouteError(
            "The model has numbers that no solver accepts: NaN or a coefficient above 1e15. "
            "Check any added rows, and write a missing link as inf rather than as a huge time."
        )
    return highs


def write(program: Program, path: Path, names: Sequence[str] = ()) -> Path:
    """Write .mps or .lp. Without `names`, column j is called `column_name(j)`."""
    import highspy

    highs = load(program)
    for column, name in enumerate(names):
        highs.passColName(column, name)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"could not write {path}")
    return path


def column_name(column: int) -> str:
    return f"c{column}"

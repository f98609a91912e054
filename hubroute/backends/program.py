"""A linopy model as plain arrays, in the user's units and always minimising."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import linopy
import numpy as np
from scipy import sparse

from hubroute.core.errors import InputError


class Program(NamedTuple):
    labels: np.ndarray  # Linopy's label of each column.
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    is_integer: np.ndarray
    rows: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    sign: float = 1.0  # -1 if the model maximises, and `cost` is its objective negated.

    def columns(self, variable: linopy.Variable) -> np.ndarray:
        return np.searchsorted(self.labels, variable.labels.to_numpy().ravel())

    def part(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> "Program":
        """These rows and columns, given as masks, with the other columns fixed at `values`."""
        matrix = self.rows[rows]
        fixed = matrix @ np.where(columns, 0.0, values)
        by_column = (field[columns] for field in self[:5])
        sides = (side[rows] - fixed for side in (self.row_lower, self.row_upper))
        return Program(*by_column, matrix[:, columns], *sides, self.sign)  # type: ignore[call-arg]

    def with_rows(self, rows: sparse.sparray, lower: Any, upper: Any) -> "Program":
        count = rows.shape[0]
        return self._replace(
            rows=sparse.vstack([self.rows, rows], "csr"),
            row_lower=np.r_[self.row_lower, np.broadcast_to(lower, count)],
            row_upper=np.r_[self.row_upper, np.broadcast_to(upper, count)],
        )

    def relaxed(self) -> "Program":
        return self._replace(is_integer=np.zeros_like(self.is_integer))


class Names:
    """What the model calls the rows and columns of its program."""

    def __init__(self, model: linopy.Model, row_labels: np.ndarray, labels: np.ndarray) -> None:
        self._model = model
        self.row_labels = row_labels
        self._labels = labels

    def row(self, row: int) -> str:
        return _named(*self._model.constraints.get_label_position(int(self.row_labels[row])))

    def families(self, rows: np.ndarray) -> list[str]:
        """The names under which these rows, given as a mask, were added."""
        labels = self.row_labels[rows]
        return [
            name
            for name, part in self._model.constraints.items()
            if ((labels >= part.range[0]) & (labels < part.range[1])).any()
        ]

    def column(self, column: int) -> str:
        return _named(*self._model.variables.get_label_position(int(self._labels[column])))


def _named(name: str, place: dict[str, Any]) -> str:
    if place:
        return f"{name}[{', '.join(map(str, place.values()))}]"
    return name


def is_plain(model: linopy.Model) -> bool:
    """Whether the model has only linear rows, and continuous or integer variables."""
    return (
        model.objective.is_linear
        and not len(model.variables.sos)
        and not len(model.semi_continuous)
        and not any(rows.is_indicator for _, rows in model.constraints.items())
    )


def as_program(model: linopy.Model) -> tuple[Program, Names]:
    """Its linear part. Linopy's scaling is undone, since `scaling.Scaled` makes its own."""
    matrices = model.matrices
    by_column = matrices.var_scaling
    count = len(matrices.vlabels)
    rows = sparse.csr_array((0, count) if matrices.A is None else matrices.A)
    rows.sum_duplicates()
    by_row = row_scaling(model)[matrices.clabels]
    rows.data = rows.data * by_column[rows.indices] / np.repeat(by_row, np.diff(rows.indptr))
    rows.eliminate_zeros()
    sign = -1.0
    if model.sense == "min":
        sign = 1.0
    side = matrices.b / by_row
    is_integer = np.isin(matrices.vtypes, ["B", "I"])
    lower = matrices.lb / by_column
    upper = matrices.ub / by_column
    program = Program(
        labels=matrices.vlabels,
        cost=sign * matrices.c * by_column / model.objective.scaling,
        lower=np.where(is_integer, np.ceil(lower - 1e-9), lower),
        upper=np.where(is_integer, np.floor(upper + 1e-9), upper),
        is_integer=is_integer,
        rows=rows,
        row_lower=np.where(matrices.sense == "<", -np.inf, side),
        row_upper=np.where(matrices.sense == ">", np.inf, side),
        sign=sign,
    )
    if (
        np.isnan(np.r_[lower, upper, side]).any()
        or not np.isfinite(np.r_[rows.data, program.cost]).all()
    ):
        raise InputError(
            "The model has a NaN, or an infinite coefficient. Check the added rows: a missing "
            "link's time is inf, so replace it before you multiply by the times."
        )
    return program, Names(model, matrices.clabels, matrices.vlabels)


def row_scaling(model: linopy.Model) -> np.ndarray:
    """By label."""
    parts = [rows for _, rows in model.constraints.items()]
    scaling = np.ones(max((rows.range[1] for rows in parts), default=0))
    for rows in parts:
        scaling[slice(*rows.range)] = rows.scaling.to_numpy().ravel()
    return scaling


def load(program: Program) -> Any:
    """A silent HiGHS object that holds the program. It also writes the other solvers' files."""
    import highspy

    highs = highspy.Highs()
    rows = program.rows
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    status = highs.passModel(
        rows.shape[1], rows.shape[0], rows.nnz, int(highspy.MatrixFormat.kRowwise), 1, 0.0,
        program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
        rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data,
        program.is_integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise InputError(
            "The model has numbers that no solver accepts: some coefficients dwarf the others. "
            "Check any added rows, and write a missing link as inf rather than as a huge time."
        )
    return highs


def write(program: Program, path: Path, names: Sequence[str] = ()) -> Path:
    """Write an MPS file. Without `names`, column j is called `column_name(j)`."""
    import highspy

    highs = load(program)
    for column, name in enumerate(names):
        highs.passColName(column, name)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"could not write {path}")
    with path.open("rb") as file:  # HiGHS does not notice a full disk.
        file.seek(max(path.stat().st_size - 16, 0))
        if b"ENDATA" not in file.read():
            raise OSError("the disk may be full, since the file was cut short")
    return path


def column_name(column: int) -> str:
    return f"c{column}"

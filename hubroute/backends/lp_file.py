"""The LP format, in the subset that all six solvers read alike.

HiGHS's own writer heads its sections "bin" and "gen", which CBC takes for variables.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hubroute.backends.program import Program

_TERMS_A_LINE = 6


def write_lp(program: Program, path: Path, names: Sequence[str]) -> None:
    with path.open("w", encoding="ascii") as stream:
        stream.writelines(f"{line}\n" for line in _lines(program, names))


def _lines(program: Program, names: Sequence[str]) -> Iterator[str]:
    rows = program.rows
    # A variable must stand in the objective or a row before its bounds can be read.
    listed = np.flatnonzero(
        (program.cost != 0) | (np.bincount(rows.indices, None, len(names)) == 0)
    )
    yield from ("Minimize", f" obj: {_sum(listed, program.cost[listed], names)}", "Subject To")
    sides = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for row, (lower, upper) in enumerate(sides):
        terms = slice(*rows.indptr[row : row + 2])
        if lower > -np.inf:
            sign = ">="
            if lower == upper:
                sign = "="
            side = lower
        else:
            sign = "<="
            side = upper
        if abs(side) < np.inf and (terms.stop > terms.start or not lower <= 0 <= upper):
            yield f" r{row}: {_sum(rows.indices[terms], rows.data[terms], names)} {sign} {side!r}"
    yield "Bounds"
    for name, lower, upper in zip(
        names, program.lower.tolist(), program.upper.tolist(), strict=True
    ):
        yield f" {lower!r} <= {name} <= {'+inf' if upper == np.inf else repr(upper)}"
    yield "Generals"
    yield from (f" {names[column]}" for column in np.flatnonzero(program.is_integer).tolist())
    yield "End"


def _sum(columns: np.ndarray, weights: np.ndarray, names: Sequence[str]) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {abs(weight)!r} {names[column]}"
        for column, weight in zip(columns.tolist(), weights.tolist(), strict=True)
    ] or [f"0 {names[0]}"]
    lines = (terms[start : start + _TERMS_A_LINE] for start in range(0, len(terms), _TERMS_A_LINE))
    return "\n   ".join(map(" ".join, lines))

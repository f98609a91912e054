"""Short sums of a block's rows, by which to tell later whether the user has edited them."""

from typing import Any

import numpy as np

Digest = tuple[int, ...]
# Before it solves, linopy drops smaller coefficients, and then the rows that have no terms left.
_LEAST_COEFFICIENT = 1e-10


def digest(rows: Any) -> Digest:
    """Sums over a linopy constraint, which an edit of it is all but sure to change.

    They are sums of whole numbers, so they do not depend on how the arrays lie in memory.
    """
    data = rows.data
    labels = data["labels"].to_numpy()

    def by_term(name: str) -> np.ndarray:
        return data[name].transpose(*data["labels"].dims, ...).to_numpy()

    def by_row(name: str) -> np.ndarray:
        return data[name].variable.set_dims(data["labels"].sizes).to_numpy()

    variables = by_term("vars")
    coefficients = by_term("coeffs")
    is_term = (coefficients > _LEAST_COEFFICIENT) | (coefficients < -_LEAST_COEFFICIENT)
    is_term &= variables >= 0
    is_term &= (labels >= 0)[..., None]
    is_row = is_term.any(axis=-1)
    signs = by_row("sign")[is_row]
    return (
        int(labels[is_row].sum(dtype=np.int64)),
        int(variables[is_term].sum(dtype=np.int64)),
        _sum_of_bits(coefficients[is_term]),
        _sum_of_bits(by_row("rhs")[is_row] + 0.0),  # Adding 0 turns -0 into 0.
        int((signs == "=").sum()),
        int((signs == "<=").sum()),
    )


def _sum_of_bits(values: np.ndarray) -> int:
    halves = np.ascontiguousarray(values, np.float64).view(np.uint32)
    return int(halves.sum(dtype=np.uint64))


def matches_float_sums(rows: Any, sums: list[float]) -> bool:
    """Whether the rows have these sums, which recipes of format 1 hold in place of a digest."""
    data = rows.data
    arrays = [data[name].to_numpy() for name in ("labels", "vars", "coeffs", "rhs")]
    arrays += [data["sign"].to_numpy() == sign for sign in ("=", "<=")]
    for array, saved in zip(arrays, sums, strict=True):
        rounding = 1e-14 * np.nansum(np.abs(array), dtype=float)
        if abs(np.nan_to_num(array.sum()) - saved) > rounding:
            return False
    return True

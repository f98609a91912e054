"""Volumes that differ by scenario. Those that are multiples of one another are stored once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.util.frozen import Frozen
from hubroute.core.util.labels import counted

if TYPE_CHECKING:
    import xarray as xr

# Two scenarios are multiples if they differ by no more than the rounding of a product.
_ROUNDING = 1e-14


class ByScenario(Frozen):
    """A problem's `demand` or `flows`, where they have a dimension `scenario`. Immutable.

    `numpy.asarray` and `to_xarray` give all its values.

    Attributes:
        bases: Over (base, node) or (base, origin, destination).
        base_of: By scenario, the base that it is a multiple of,
        factors: and by how much.
        nodes: Their labels.
        labels: Those of the scenarios; None if they are given in order.
        is_crossed: Whether each is combined with every scenario of the network.
    """

    bases: np.ndarray
    base_of: np.ndarray
    factors: np.ndarray
    nodes: pd.Index
    labels: pd.Index | None
    is_crossed: bool

    def __init__(
        self,
        bases: np.ndarray,
        base_of: Any,
        factors: Any,
        nodes: pd.Index,
        labels: pd.Index | None = None,
        is_crossed: bool = False,
    ) -> None:
        self._set(
            bases=np.ascontiguousarray(bases, float),
            base_of=np.array(base_of, np.int64),
            factors=np.array(factors, float),
            nodes=nodes,
            labels=labels,
            is_crossed=is_crossed,
        )

    @classmethod
    def of(cls, values: np.ndarray, nodes: pd.Index, labels: pd.Index | None = None) -> ByScenario:
        """From an array whose first axis is over scenarios."""
        flat = values.reshape(len(values), -1)
        first = _first_multiple(flat)
        totals = flat.sum(axis=1)
        factors = np.divide(totals, totals[first], out=np.ones(len(flat)), where=totals > 0)
        kept, base_of = np.unique(first, return_inverse=True)
        return cls(values[kept], base_of, factors, nodes, labels)

    def replace(self, **changes: Any) -> ByScenario:
        """A copy with some attributes changed."""
        return ByScenario(**{**vars(self), **changes})

    def take(self, days: Any, labels: pd.Index | None) -> ByScenario:
        """The scenarios at these positions, under these labels."""
        kept, base_of = np.unique(self.base_of[days], return_inverse=True)
        bases = self.bases
        if len(kept) < len(bases):
            bases = bases[kept]
        return ByScenario(bases, base_of, self.factors[days], self.nodes, labels)

    def on(self, days: Any) -> np.ndarray:
        """The values of the scenarios that a position, several or a slice picks."""
        bases = self.bases[self.base_of[days]]
        return (bases.T * self.factors[days]).T

    def summed(self, axis: int) -> ByScenario:
        """Flows added up over their origins, with `axis` 1, or over their destinations, with 2."""
        return self.replace(bases=self.bases.sum(axis=axis))

    def mean(self, weights: np.ndarray) -> np.ndarray:
        """The sum of the scenarios' values, by these weights."""
        by_base = np.bincount(self.base_of, weights * self.factors, len(self.bases))
        return np.tensordot(by_base, self.bases, 1)

    @property
    def totals(self) -> np.ndarray:
        """By scenario, the whole volume."""
        return self.bases.reshape(len(self.bases), -1).sum(axis=1)[self.base_of] * self.factors

    @property
    def shape(self) -> tuple[int, ...]:
        """That of all its values."""
        return len(self), *self.bases.shape[1:]

    def to_xarray(self) -> xr.DataArray:
        """Over (scenario, node), or (scenario, origin, destination)."""
        import xarray as xr

        dims = {2: ["node"], 3: ["origin", "destination"]}[self.bases.ndim]
        coords = {dim: self.nodes.rename(dim) for dim in dims}
        if self.labels is not None:
            coords["scenario"] = self.labels
        return xr.DataArray(np.asarray(self), coords, ["scenario", *dims])

    def __len__(self) -> int:
        return len(self.factors)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self.on(slice(None)), dtype)

    def __repr__(self) -> str:
        return f"<volumes in {counted(len(self), 'scenario')}>"


def _first_multiple(flat: np.ndarray) -> np.ndarray:
    """By row, the first row that it is a multiple of. A checksum brings those together."""
    totals = flat.sum(axis=1, keepdims=True)
    shares = flat / np.where(totals > 0, totals, 1.0)
    checksum = shares @ np.random.default_rng(0).random(flat.shape[1])
    order = checksum.argsort(kind="stable")
    begins = np.r_[True, np.diff(checksum[order]) > 100 * _ROUNDING]
    first = np.empty(len(flat), np.int64)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(begins))[begins.cumsum() - 1]
    is_multiple = (np.abs(shares - shares[first]) <= _ROUNDING * shares).all(axis=1)
    return np.where(is_multiple, first, np.arange(len(flat)))


def of_days(by_volume: np.ndarray, days: Any) -> np.ndarray:
    """Some scenarios of an array whose first axis has only one entry if volumes do not vary."""
    if len(by_volume) > 1:
        return by_volume[days]
    if np.isscalar(days):
        return by_volume[0]
    return by_volume


def undominated(loads: np.ndarray) -> np.ndarray:
    """The positions of the rows that no other row matches everywhere, the largest first.

    Of equal rows, one is kept. A limit that holds for these holds for all.
    """
    left = np.argsort(-loads.sum(axis=1), kind="stable")
    kept = []
    while len(left):
        kept.append(left[0])
        left = left[(loads[left] > loads[left[0]]).any(axis=1)]
    return np.array(kept)

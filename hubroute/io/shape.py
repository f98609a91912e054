"""What each shape of file is read into."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.util.labels import Label


class Edges(NamedTuple):
    """Roads between junctions, which may be too many for a matrix. Their lengths are `values`."""

    day: np.ndarray
    origin: np.ndarray
    destination: np.ndarray


class Table(NamedTuple):
    shape: str  # In words, for the user.
    values: np.ndarray  # (scenario, origin, destination); or with `edges`, one for each.
    nodes: list[Label]
    unit: str = ""  # As the file states it.
    scenarios: tuple[Label, ...] = ("nominal",)
    weights: np.ndarray | None = None
    coordinates: pd.DataFrame | None = None
    edges: Edges | None = None
    columns: dict[str, np.ndarray] | None = None  # Values by node that flags may name.
    is_abstract: bool = False  # Whether its values may well be in no unit at all.
    flows: np.ndarray | None = None  # Volumes that the file holds beside its times.
    is_ordered: bool = False  # Whether its names are a router's, which the user's may replace.
    is_routed: bool = False  # Whether a router made it, and so gave 0 from each place to itself.
    moved: dict[int, float] | None = None  # The km by which a router moved places, by position.
    options: dict[str, Any] | None = None  # Arguments of `Problem` that the file states.
    sites_in: str | None = None  # If it has only times between sites and towns, the sites' side.


def numbered(count: int) -> list[Label]:
    return list(range(1, count + 1))

"""What each shape of file is read into."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.labels import Label


class Table(NamedTuple):
    shape: str  # In words, for the user.
    values: np.ndarray  # (scenario, origin, destination)
    nodes: list[Label]
    unit: str = ""
    scenarios: tuple[Label, ...] = ("nominal",)
    weights: np.ndarray | None = None
    coordinates: pd.DataFrame | None = None


def numbered(count: int) -> list[Label]:
    return list(range(1, count + 1))

"""Options that are one number, or one for each node."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hubroute.core.messages import argument
from hubroute.core.problem.network import Network
from hubroute.core.util import checks
from hubroute.core.util.durations import as_time, is_duration
from hubroute.core.util.tables import one_each

ByNode: TypeAlias = float | tuple[float, ...]


def amounts(name: str, given: Any, network: Network, check: Callable = checks.number) -> Any:
    """Checked, as one number or a tuple in node order."""
    if given is None or np.isscalar(given) or is_duration(given):
        return check(name, given)
    values = one_each(given, network.nodes, name).tolist()
    return tuple(
        check(f"{argument(name)} at {node!r}", value)
        for node, value in zip(network.nodes, values, strict=True)
    )


def times(name: str, given: Any, network: Network) -> ByNode:
    """Amounts of time, which may be durations."""

    def convert(value: Any) -> Any:
        """One value, in the network's unit if it is a duration."""
        return as_time(name, value, network.unit)

    if isinstance(given, dict | pd.Series):
        given = {label: convert(value) for label, value in given.items()}
    elif isinstance(given, list | tuple):
        given = list(map(convert, given))
    return amounts(name, convert(given), network)


def ceiling(name: str, value: Any) -> float:
    """A limit at one node, where inf stands for none."""
    if value == math.inf:
        return math.inf
    return checks.number(name, value)


def spread(value: ByNode | None, network: Network) -> np.ndarray:
    """Over the nodes. An option that is off counts as 0."""
    if value is None:
        value = 0.0
    return np.full(len(network.nodes), value, dtype=float)

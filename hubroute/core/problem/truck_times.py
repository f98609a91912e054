"""The options on how long trucks take: `alpha` and `truck_break`."""

from typing import Any, NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.link_values import as_link_values
from hubroute.core.problem.network import Network
from hubroute.core.util import checks
from hubroute.core.util.durations import as_time


class TruckBreak(NamedTuple):
    """A driver pauses after `every` so much driving, unless the truck has arrived by then."""

    every: float
    pause: float


def as_alpha(given: Any, network: Network) -> float | np.ndarray:
    """One number of 0 or more, or a matrix of them in node order."""
    if given is None or np.isscalar(given):
        return checks.number("alpha", given)
    return as_link_values("alpha", given, network, blank=1.0)


def as_truck_break(given: Any, network: Network) -> TruckBreak:
    """From a pair of times, which may be durations."""
    if not isinstance(given, tuple | list | np.ndarray) or np.shape(given) != (2,):
        raise InputError(
            f"`truck_break` must be the driving before a break and its length, as in (270, 45); "
            f"got {given!r:.80}."
        )
    every, pause = (as_time("truck_break", time, network.unit) for time in given)
    return TruckBreak(
        checks.number("The driving before a `truck_break`", every, positive=True),
        checks.number("The length of a `truck_break`", pause),
    )

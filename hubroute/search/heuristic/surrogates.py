"""One matrix that stands in for many scenarios, since a step on it is far cheaper than on all."""

import math

import numpy as np

from hubroute.core.util.frozen import read_only
from hubroute.search.params import MULTISTART


def certainty_equivalents(
    times: np.ndarray, weights: np.ndarray, tolerances: np.ndarray, no_link: float
) -> list[np.ndarray]:
    """For each tolerance, each link's `tolerance x log(mean of exp(time / tolerance))`.

    A delay well below the tolerance counts at its mean, since many such even out along a route.
    One well above it counts nearly in full. A link that is ever missing is missing.
    """
    sample = slice(None, None, math.ceil(times.size / MULTISTART.surrogate_cells))
    most, found = times.max(axis=0), []
    for tolerance in tolerances:
        total = np.tensordot(weights[sample], np.exp((times[sample] - most) / tolerance), 1)
        mean = np.divide(total, weights[sample].sum(), out=np.ones_like(total), where=total > 0)
        equivalent = np.clip(most + tolerance * np.log(mean), 0, most)
        found.append(read_only(np.where(most < no_link, equivalent, most)[None]))
    return found

"""One matrix that stands in for all the scenarios that a timetable must meet."""

import math

import numpy as np

from hubroute.core.util.frozen import read_only

_MOST_CELLS = 8_000_000  # Of more, a sample of the scenarios will do.


def certainty_equivalent(
    times: np.ndarray, weights: np.ndarray, tolerance: float, no_link: float
) -> np.ndarray:
    """Each link's certainty equivalent, `tolerance x log(mean of exp(time / tolerance))`.

    A delay well below the tolerance counts at its mean, since many such even out along a route.
    One well above it counts nearly in full. A link that is ever missing is missing.
    """
    most, sample = times.max(axis=0), slice(None, None, math.ceil(times.size / _MOST_CELLS))
    growth = times[sample] - most
    growth /= tolerance
    total = np.tensordot(weights[sample], np.exp(growth, out=growth), 1)
    mean = np.divide(total, weights[sample].sum(), out=np.ones_like(total), where=total > 0)
    surrogates = np.clip(most + tolerance * np.log(mean), 0, most)
    return read_only(np.where(most < no_link, surrogates, most)[None])

"""Seven invented towns, and files about them."""

import itertools

import numpy as np
import pandas as pd

from hubroute.core.problem.coordinates import great_circles

PLACES = pd.DataFrame(
    [(47, 15.4), (48, 16), (48.3, 14.2), (47.8, 13.0), (46.6, 14.3), (47.3, 11.4), (47.4, 15.1)],
    ["Marlow", "Newton", "Oakham", "Pinner", "Quarry", "Redcar", "Stroud"],
    ["lat", "lon"],
)  # fmt: skip
NAMES = list(PLACES.index)
KM = (1.25 * great_circles(PLACES)).round() + 3 * np.tri(7, k=-1)
PAIRS = list(itertools.permutations(range(7), 2))


def matrix(values=KM, names=NAMES):
    return pd.DataFrame(values, names, names).to_csv()


def pairs(heading, *cells):
    """A row for each pair. A cell may be a function of its km and its row."""
    rows = (
        [NAMES[i], NAMES[j], *(str(x(KM[i, j], k) if callable(x) else x) for x in cells)]
        for k, (i, j) in enumerate(PAIRS)
    )
    return "\n".join([heading, *map(",".join, rows)])


def km(value, _):
    return value


def said(network):
    return " ".join(network.notes)

"""Location-routing files in the layout of Prins, Prodhon and Wolfler Calvo (2006).

They hold only numbers: the counts of towns and of sites; the points of the sites, and of the towns;
a van's capacity; the sites' capacities; the demands; the sites' costs; a route's cost; and a flag.
"""

import re

import numpy as np
import pandas as pd

from hubroute.core.options import ANY
from hubroute.core.problem.costs import Costs
from hubroute.core.util.machine import require_network_fits
from hubroute.io.shape import Table

_HEAD = re.compile(r"\s*([1-9]\d{0,8})[ \t]*\n\s*([1-9]\d{0,8})[ \t]*\n")


def read_prodhon(text: str, notes: list[str]) -> Table | None:
    """The legs, with the problem that the file states; None if the text has another layout."""
    head = _HEAD.match(text)
    if not head:
        return None
    towns, sites = map(int, head.groups())
    words = text[head.end() :].split()
    sizes = [2 * (sites + towns), 1, sites, towns, sites, 1, 1]
    if len(words) != sum(sizes):
        return None
    try:
        numbers = np.array(words, float)
    except ValueError:
        return None
    points, van, capacities, demands, rents, route, flag = np.split(numbers, np.cumsum(sizes)[:-1])
    if flag[0] not in (0, 1) or not (np.abs(numbers) < 1e100).all():
        return None
    require_network_fits(towns + sites)
    x, y = points.reshape(-1, 2).T
    legs = np.hypot(x[:, None] - x, y[:, None] - y)
    if flag[0] == 0:
        legs = np.ceil(np.round(100 * legs, 9))
        notes.append("Legs are 100 times the distance, rounded up, as its last number asks.")
    else:
        notes.append("Legs are unrounded distances, as its last number asks.")
    site_names = [f"site {number}" for number in range(1, sites + 1)]
    town_names = [f"town {number}" for number in range(1, towns + 1)]
    options = {
        "hubs": ANY,
        "vehicles": ANY,
        "routes": "closed",
        "minimize": "cost",
        "sites": site_names,
        "capacity": float(van[0]),
        "demand": pd.Series(demands, town_names),
        "hub_capacity": pd.Series(capacities, site_names),
        "costs": Costs(hub=pd.Series(rents, site_names), vehicle=route[0], minute=1),
    }
    notes.append(
        "It states a whole problem: the cheapest closed tours from any of its sites, with their "
        "costs and capacities. The command takes that, and flags change it."
    )
    nodes = site_names + town_names
    places = pd.DataFrame({"x": x, "y": y}, nodes)
    shape = "Prodhon's location-routing layout"
    return Table(shape, legs[None], nodes, coordinates=places, is_abstract=True, options=options)

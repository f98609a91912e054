"""Well-studied problems that are special cases of ours."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd

import hubroute as hr

from . import harness
from .harness import Suite, needs_data
from .reference import DATA
from .rules import against

# Hubs and the proven radius, on the graphs of Beasley (1985).
P_CENTER = {
    "pmed1": (5, 127), "pmed2": (10, 98), "pmed3": (10, 93), "pmed4": (20, 74), "pmed5": (33, 48),
    "pmed6": (5, 84), "pmed7": (10, 64), "pmed8": (20, 55), "pmed9": (40, 37), "pmed10": (67, 20),
}  # fmt: skip
# The best known longest tour for 3, 5, 10 and 20 vehicles: from He and Hao (2022) and later.
_MTSP = {
    "mtsp100": (8509.16, 6765.73, 6358.49, 6358.49),
    "gtsp150": (2401.63, 1741.13, 1554.64, 1554.64),
    "kroa200": (10691, 7413.8, 6223.22, 6223.22),
    "lin318": (15663.5, 11276.8, 9731.17, 9731.17),
    "rat783": (3040.75, 1941.9, 1318.77, 1231.69),
    "pcb1173": (19412.4, 12224.6, 7476.78, 6528.86),
}
BEST_TOURS = {
    f"{name} {vehicles}": value
    for name, values in _MTSP.items()
    for vehicles, value in zip((3, 5, 10, 20), values, strict=True)
}


def p_center(name):
    """Every node rides straight to its hub, and the worst time is twice the radius."""
    network = hr.read_network(DATA / "pmed" / f"{name}.txt")
    vehicles = len(network.nodes)
    return hr.Problem(network, P_CENTER[name][0], vehicles, 0, max_stops=1, idle_vehicles=True)


class PCenter(Suite):
    params = (list(P_CENTER), ["objective", "percent_above_listed", "gap", "seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in P_CENTER})

    def measure(self, name, seconds=15):
        solution = hr.solve(p_center(name), time_limit=seconds)
        return {**against(solution, 2 * P_CENTER[name][1]), "seconds": solution.seconds}


def min_max_tours(name, vehicles):
    """Each route starts at a copy of the depot that no link enters."""
    points = pd.read_csv(DATA / "mtsp" / f"{name}.csv")[["x", "y"]].to_numpy()
    places = np.vstack([points, np.tile(points[0], (vehicles, 1))])
    times = np.hypot(*(places[:, None] - places).T)
    times[:, len(points) :] = np.inf
    return hr.Problem(hr.Network(times), 1, vehicles, fixed_hubs=[0])


class MinMaxTours(Suite):
    """With HUBROUTE_RECORDS set, the routes of a new record are kept there."""

    params = (list(BEST_TOURS), ["objective", "percent_above_listed", "seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {case: self.measure(case) for case in BEST_TOURS})

    def measure(self, case, seconds=60):
        name, vehicles = case.split()
        solution = hr.solve(min_max_tours(name, int(vehicles)), time_limit=seconds)
        # The listed values have six digits.
        is_record = solution.objective / 2 < BEST_TOURS[case] * (1 - 1e-5)
        if is_record and "HUBROUTE_RECORDS" in os.environ:
            tours = [[int(stop) + 1 for stop in route[1:-1]] for route in solution.routes()]
            path = Path(os.environ["HUBROUTE_RECORDS"]) / f"{name}-{vehicles}.json"
            path.write_text(json.dumps({"longest": solution.objective / 2, "tours": tours}) + "\n")
        return {**against(solution, 2 * BEST_TOURS[case]), "seconds": solution.seconds}

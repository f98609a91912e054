"""A carrier's network in Spain: sites, mixed fleets, full loads, transfers and breaks."""

import math
from functools import cache

import numpy as np
import pandas as pd

import hubroute as hr

from . import harness
from .harness import Suite, needs_data
from .reference import DATA

# Transfers, the least share on time, and the best of three runs of an independent annealer.
CARRIER = {
    "direct": (False, None, 85140.8),
    "transfers": (True, None, 81152.1),
    "direct_on_time": (False, 0.75, 86628.5),
    "transfers_on_time": (True, 0.75, 85758.0),
}
SEEDS = range(5)


@cache
def sheets():
    return pd.read_excel(DATA / "spain/spain.xlsx", sheet_name=None, engine="calamine")


def spain(transfers=True, min_on_time=None):
    """120 areas and 20 sites. All three vehicles are vans, and the two largest are trucks too."""
    book = sheets()
    areas = book["Areas"].set_index("Area")
    sites = book["Sites"].set_index("Site")
    nodes = [*areas.index, *sites.index]

    def by_link(column):
        values = book["Roads"].pivot(index="From", columns="To", values=column)
        return values.reindex(index=nodes, columns=nodes).fillna(0)

    minutes = by_link("Van minutes")
    places = pd.concat([areas, sites])[["lat", "lon"]]
    fleet = book["Fleet"][["Type", "Parcels", "EUR/day", "EUR/driver hour", "EUR/km"]]
    vehicles = [
        hr.Vehicle(name, size, day, hour / 60, km)
        for name, size, day, hour, km in fleet.itertuples(index=False)
    ]
    return hr.Problem(
        hr.Network(minutes, unit="min", name="Spain", coordinates=places),
        hubs="any",
        vehicles="any",
        alpha=by_link("Truck minutes") / minutes,
        sites=sites.index,
        distances=by_link("km"),
        stop_time=areas["Stop minutes"],
        sort_time=60,
        flows=book["Flows"].set_index(book["Flows"].columns[0]),
        split_loads=True,
        hub_capacity=sites["Capacity parcels/day"],
        max_route_time=270,
        van_types=vehicles,
        truck_types=vehicles[1:],
        truck_break=(270, 45),
        transfers=transfers,
        due=900,
        min_on_time=min_on_time,
        costs=hr.Costs(hub=sites["Rent EUR/day"], parcel=sites["Handling EUR/parcel"]),
        minimize="cost",
    )


def today():
    """The routes, types and lanes of the network as it runs, as arguments for `hr.audit`."""
    book = sheets()
    routes = [rows.sort_values("Stop no") for _, rows in book["Today"].groupby("Route")]
    lanes = book["Today linehaul"].rename(columns={"From depot": "From", "To depot": "To"})
    return {
        "routes": [[*rows["Town"], rows["Depot"].iloc[0]] for rows in routes],
        "types": [rows["Vehicle type"].iloc[0] for rows in routes],
        "via": lanes,
    }


def one_run(name, seed, seconds=60):
    *options, best_known = CARRIER[name]
    valid_at = []

    def note(progress):
        if math.isfinite(progress.best):
            valid_at.append(progress.seconds)

    found = hr.solve(spain(*options), time_limit=seconds, seed=seed, progress=note)
    return found, 100 * (found.objective / best_known - 1), valid_at[0]


class Carrier(Suite):
    """Five seeds of 60 s on two cores, in percent above the best known cost."""

    params = (list(CARRIER), ["best", "mean", "worst", "seconds_to_a_plan"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in CARRIER})

    def measure(self, name):
        _, above, waits = zip(*(one_run(name, seed) for seed in SEEDS), strict=True)
        figures = min(above), np.mean(above), max(above), max(waits)
        return dict(zip(self.params[1], figures, strict=True))

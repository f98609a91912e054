"""Sites and mixed fleets, against published records and beside PyVRP."""

import math

import numpy as np

import hubroute as hr
from hubroute.io.read import read_source

from . import harness
from .harness import Suite, in_fresh_process, needs_data, timed
from .pyvrp_race import pyvrp_cost
from .reference import DATA

# The best known costs: as NEO-LRP lists them, or lower where He, Hao and Wu's solutions are.
PRODHON = {
    "20-5-1": 54793, "20-5-1b": 39104, "20-5-2": 48908, "20-5-2b": 37542, "50-5-1": 90111,
    "50-5-1b": 63242, "50-5-2": 88293, "50-5-2BIS": 84055, "50-5-2b": 67308, "50-5-2bBIS": 51822,
    "50-5-3": 86203, "50-5-3b": 61830, "100-5-1": 274814, "100-5-1b": 213568, "100-5-2": 193671,
    "100-5-2b": 157095, "100-5-3": 200079, "100-5-3b": 152441, "100-10-1": 287661,
    "100-10-1b": 230989, "100-10-2": 243590, "100-10-2b": 203988, "100-10-3": 250882,
    "100-10-3b": 203114, "200-10-1": 474702, "200-10-1b": 375177, "200-10-2": 448077,
    "200-10-2b": 373696, "200-10-3": 469433, "200-10-3b": 362253,
}  # fmt: skip
TUZUN = {
    "P111122": 1448.37, "P112112": 1167.16, "P112212": 791.66, "P112222": 728.30, "P113212": 902.26,
    "P121122": 2137.45, "P122112": 2070.43, "P122222": 1082.46, "P123212": 1760.04,
    "P131122": 1819.68, "P132112": 1443.32, "P132222": 924.68, "P133212": 1197.95,
}  # fmt: skip
# The best known costs, from Prins (2009) and later work.
FLEETS = {
    "HVRP14": 607.53, "HVRP16": 1144.94, "HVRP18": 1823.58, "vfmpfv03": 1144.22,
    "vfmpfv04": 6437.33, "vfmpfv05": 1322.26, "vfmpfv06": 6516.47, "vfmpfv13": 2964.65,
    "vfmpfv14": 9126.9, "vfmpfv15": 2634.96, "vfmpfv16": 3168.92, "vfmpfv17": 2004.48,
    "vfmpfv18": 3147.99, "vfmpfv19": 8661.81, "vfmpfv20": 4153.02,
}  # fmt: skip


def location_routing(name):
    reading = read_source(DATA / "lrp" / f"coord{name}.dat")
    return hr.Problem(reading.network, **reading.options)


def mixed_fleet(name):
    """A tour is driven twice, so a minute costs half the file's rate."""
    lines = (DATA / "fleet" / f"{name}.txt").read_text().splitlines()
    rows = [list(map(float, x.split())) for x in lines if x.strip() and "//" not in x]
    towns, types = int(rows[0][0]), int(rows[0][1])
    vans = [
        hr.Vehicle(f"type {number}", size, cost, rate / 2, count=count if count < towns else None)
        for number, (count, size, cost, rate) in enumerate(rows[1 : 1 + types], 1)
    ]
    x, y, demand = np.array([[*rows[1 + types][:2], 0], *rows[2 + types :][:towns]]).T
    network = hr.Network(np.hypot(x[:, None] - x, y[:, None] - y))
    return hr.Problem(
        network, 1, "any", routes="closed", sites=[0], demand=demand, van_types=vans,
        minimize="cost",
    )  # fmt: skip


def _beside_pyvrp(problem, best_known, seconds=30):
    ours = hr.solve(problem, time_limit=seconds)
    return {
        "percent_above": 100 * (ours.objective / best_known - 1),
        "pyvrp_percent_above": 100 * (pyvrp_cost(problem, seconds) / best_known - 1),
    }


class LocationRouting(Suite):
    """Percent above the best known cost, after 30 s on two cores."""

    params = ([*PRODHON, *TUZUN], ["percent_above", "pyvrp_percent_above"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in self.params[0]})

    def measure(self, name):
        return _beside_pyvrp(location_routing(name), (PRODHON | TUZUN)[name])


class MixedFleets(LocationRouting):
    """The same for types of van, from one depot."""

    params = (list(FLEETS), LocationRouting.params[1])

    def setup_cache(self):  # asv tells caches apart by the place of this method.
        return super().setup_cache()

    def measure(self, name):
        return _beside_pyvrp(mixed_fleet(name), FLEETS[name])


def many_towns(towns, sites):
    """Random places, with tight sites and two types of van."""
    rng = np.random.default_rng(0)
    x, y = 1000 * rng.random((2, sites + towns))
    demand = rng.integers(1, 30, towns)
    vans = [hr.Vehicle("small", 150, 200, 0.4), hr.Vehicle("large", 300, 350, 0.5)]
    return hr.Problem(
        hr.Network(np.hypot(x[:, None] - x, y[:, None] - y)), "any", "any", sites=range(sites),
        demand=demand, van_types=vans, hub_capacity=demand.sum() // 10, max_route_time=480,
        costs=hr.Costs(hub=rng.integers(1500, 3000, sites + towns)), minimize="cost",
    )  # fmt: skip


def _at_scale(towns, sites, seconds=60):
    valid_at = []

    def note(progress):
        if math.isfinite(progress.best):
            valid_at.append(progress.seconds)

    found, wall = timed(hr.solve, many_towns(towns, sites), time_limit=seconds, progress=note)
    return {"cost": found.objective, "seconds": wall, "seconds_to_a_plan": valid_at[0]}


class ManySites(Suite):
    params = (["2000 100"], ["cost", "seconds", "seconds_to_a_plan", "peak_gb"])
    track_figure = harness.look_up

    def setup_cache(self):
        cases = self.params[0]
        return {case: in_fresh_process(_at_scale, *map(int, case.split())) for case in cases}

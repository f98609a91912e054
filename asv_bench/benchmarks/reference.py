"""Instances with known values, for the benchmarks and the tests.

The matrices are not ours to ship. HUBROUTE_DATA names the folder that holds them.
"""

import os
from pathlib import Path
from typing import NamedTuple

import hubroute as hr

DATA = Path(os.environ["HUBROUTE_DATA"]).resolve() if os.environ.get("HUBROUTE_DATA") else None
_SPEEDS = {"cab25": 80, "tr16": 90, "tr81": 90}


class Case(NamedTuple):
    data: str
    nodes: int
    hubs: int
    vehicles: int
    alpha: float
    value: float
    delays: tuple = ()  # Probability, factor and scenarios, drawn with seed 1.
    outbound: str = "mirror"
    closed_seconds: int = 0  # For closed tours: what one published run took.

    @property
    def name(self):
        parts = (*self[:5], *self.delays, *[self.outbound] * (self.outbound != "mirror"))
        return "-".join(map(str, parts[:4] if self.closed_seconds else parts))

    def problem(self):
        speed = None if self.closed_seconds else _SPEEDS.get(self.data)
        if self.data == "cab25" and speed:
            network = hr.datasets.load("cab25")
        else:
            network = hr.read_network(DATA / f"{self.data}.csv", speed=speed)
        network = network.select(network.nodes[: self.nodes])
        if self.delays:
            network = network.with_delays(*self.delays, seed=1)
        routes = "closed" if self.closed_seconds else "open"
        return hr.Problem(network, *self[2:5], outbound=self.outbound, routes=routes)


# The instances of Table 2 in Evyapan, Kartal and Kaya (2026), with their optima on these matrices.
TABLE_2 = [
    Case("cab25", 10, 2, 1, 1.0, 2417.3206),
    Case("cab25", 10, 3, 1, 1.0, 1816.2452),
    Case("cab25", 10, 3, 1, 0.8, 1726.6056),
    Case("cab25", 10, 3, 1, 0.6, 1636.9661),
    Case("cab25", 10, 3, 1, 0.4, 1509.9063),
    Case("cab25", 10, 3, 1, 0.2, 1405.6251),
    Case("cab25", 10, 3, 2, 1.0, 1486.0651),
    Case("cab25", 10, 3, 2, 0.8, 1447.8106),
    Case("cab25", 10, 3, 2, 0.6, 1313.4767),
    Case("cab25", 10, 3, 2, 0.4, 1134.0034),
    Case("cab25", 10, 3, 2, 0.2, 995.8143),
    Case("cab25", 10, 4, 1, 1.0, 1439.2323),
    Case("tr16", 16, 4, 3, 0.9, 956.6667),
    Case("tr16", 16, 5, 1, 0.9, 1141.1333),
    Case("tr16", 16, 5, 2, 0.9, 968.6667),
    Case("tr16", 16, 6, 1, 0.9, 1059.3333),
    Case("tr16", 16, 7, 1, 0.9, 993.3333),
    Case("tr16", 16, 8, 1, 0.9, 990.0),
]
# Proven by an independent branch and bound.
OPTIMA = [
    Case("cab25", 8, 2, 1, 0.8, 2953.0715, (0.4, 0.5, 3)),
    Case("cab25", 8, 2, 1, 0.8, 2939.4338, (0.4, 0.5, 3), "reverse"),
    Case("cab25", 10, 3, 1, 0.8, 2216.0236, (0.4, 0.5, 5)),
    Case("cab25", 10, 3, 2, 0.2, 1244.7679, (0.2, 0.25, 10)),
    Case("cab25", 10, 1, 3, 1.0, 1935.6641),
    Case("tr16", 16, 7, 1, 0.9, 1337.6, (0.4, 0.5, 10)),
    Case("tr16", 16, 7, 1, 0.9, 1386.7667, (0.4, 0.5, 100)),
    Case("tr16", 16, 7, 1, 0.9, 1409.3667, (0.4, 0.5, 100), "reverse"),
    Case("tr16", 16, 7, 1, 0.9, 1180.0833, (0.2, 0.25, 100)),
    Case("tr16", 16, 7, 1, 0.9, 1421.7667, (0.4, 0.5, 1000)),
    Case("tr16", 16, 3, 1, 0.9, 2281.1, (0.4, 0.5, 100)),
    Case("cab25", 25, 2, 1, 0.8, 5406.1957),
    Case("cab25", 25, 3, 2, 0.8, 2289.0548),
    Case("cab25", 25, 5, 1, 0.8, 2318.041),
    Case("cab25", 25, 5, 2, 0.8, 1924.5178),
    Case("tr81", 25, 3, 1, 0.9, 2334.4667),
    Case("tr81", 25, 5, 1, 0.9, 1493.2667),
]
# The best of three short runs of a prototype annealer.
LARGE = [
    Case("tr81", 81, 3, 2, 0.9, 2270.93),
    Case("tr81", 81, 5, 1, 0.9, 2640.27),
    Case("tr81", 81, 5, 3, 0.9, 1360.4),
    Case("tr81", 81, 9, 1, 0.9, 1657.93),
    Case("tr81", 81, 9, 2, 0.9, 1272.73),
    Case("ap100", 100, 5, 1, 0.75, 140822.25),
    Case("ap100", 100, 5, 2, 0.75, 77929.75),
    Case("ap100", 100, 8, 2, 0.75, 60475.28),
    Case("ap200", 200, 10, 1, 0.75, 103248.86),
    Case("ap200", 200, 10, 2, 0.75, 66943.69),
]
# The best of 70 runs each, from Kassoumeh, Kartal and Arslan (2025).
CLOSED = [
    Case("ap100", 100, 5, 1, 1.0, 165546, closed_seconds=3600),
    Case("ap100", 100, 5, 2, 1.0, 102130, closed_seconds=3600),
    Case("ap100", 100, 5, 5, 1.0, 69161, closed_seconds=3600),
    Case("ap200", 200, 10, 1, 1.0, 131719, closed_seconds=7200),
    Case("ap200", 200, 10, 2, 1.0, 88997, closed_seconds=7200),
    Case("ap200", 200, 10, 5, 1.0, 74624, closed_seconds=7200),
    Case("cab25", 10, 2, 1, 1.0, 3733, closed_seconds=10),
    Case("cab25", 10, 2, 2, 1.0, 2384, closed_seconds=10),
    Case("cab25", 10, 3, 1, 1.0, 2738, closed_seconds=10),
    Case("cab25", 15, 2, 1, 1.0, 6268, closed_seconds=30),
    Case("cab25", 15, 2, 2, 1.0, 3946, closed_seconds=30),
    Case("cab25", 25, 2, 1, 1.0, 8141, closed_seconds=60),
    Case("cab25", 25, 2, 5, 1.0, 3009, closed_seconds=60),
    Case("cab25", 25, 5, 1, 1.0, 3875, closed_seconds=60),
    Case("cab25", 25, 5, 2, 1.0, 2959, closed_seconds=60),
    Case("tr81", 10, 2, 1, 1.0, 3597, closed_seconds=10),
    Case("tr81", 10, 2, 2, 1.0, 2331, closed_seconds=10),
    Case("tr81", 10, 3, 1, 1.0, 2651, closed_seconds=10),
    Case("tr81", 15, 2, 1, 1.0, 4128, closed_seconds=30),
    Case("tr81", 15, 2, 2, 1.0, 2769, closed_seconds=30),
    Case("tr81", 25, 2, 1, 1.0, 5247, closed_seconds=60),
    Case("tr81", 25, 2, 5, 1.0, 2136, closed_seconds=60),
    Case("tr81", 25, 5, 1, 1.0, 2710, closed_seconds=60),
    Case("tr81", 25, 5, 2, 1.0, 2026, closed_seconds=60),
    Case("tr81", 50, 2, 1, 1.0, 7797, closed_seconds=270),
    Case("tr81", 50, 2, 5, 1.0, 2571, closed_seconds=270),
    Case("tr81", 50, 5, 1, 1.0, 3696, closed_seconds=270),
    Case("tr81", 50, 5, 2, 1.0, 2521, closed_seconds=270),
    Case("tr81", 81, 2, 1, 1.0, 9823, closed_seconds=1000),
    Case("tr81", 81, 2, 5, 1.0, 2905, closed_seconds=1000),
    Case("tr81", 81, 5, 1, 1.0, 4495, closed_seconds=1000),
    Case("tr81", 81, 5, 2, 1.0, 2853, closed_seconds=1000),
    Case("tr81", 81, 9, 1, 1.0, 2978, closed_seconds=1000),
    Case("tr81", 81, 9, 2, 1.0, 2228, closed_seconds=1000),
    Case("tr81", 81, 9, 3, 1.0, 2105, closed_seconds=1000),
    Case("tr81", 81, 9, 4, 1.0, 2048, closed_seconds=1000),
    Case("tr81", 81, 9, 5, 1.0, 2048, closed_seconds=1000),
    Case("tr16", 16, 3, 1, 1.0, 3166, closed_seconds=30),
    Case("tr16", 16, 3, 2, 1.0, 2057, closed_seconds=30),
    Case("tr16", 16, 3, 3, 1.0, 1758, closed_seconds=30),
    Case("tr16", 16, 4, 1, 1.0, 2399, closed_seconds=30),
    Case("tr16", 16, 4, 2, 1.0, 1701, closed_seconds=30),
    Case("tr16", 16, 4, 3, 1.0, 1485, closed_seconds=30),
    Case("tr16", 16, 5, 1, 1.0, 2165, closed_seconds=30),
    Case("tr16", 16, 5, 2, 1.0, 1521, closed_seconds=30),
]

"""Reading files, at a usual size and at ten times as many values."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import hubroute as hr

from . import harness
from .harness import Suite, in_fresh_process, timed


def _times(values):
    nodes = round(values**0.5)
    names = [f"Place {number}" for number in range(nodes)]
    times = np.random.default_rng(0).integers(1, 999, (nodes, nodes)) / 2
    return pd.DataFrame(times * (1 - np.eye(nodes)), names, names)


def _matrix(path, values):
    _times(values).to_csv(path)


def _pairs(path, values):
    _times(values).stack().rename_axis(["from", "to"]).rename("minutes").to_csv(path)


def _router(path, values):
    path.write_text(json.dumps({"code": "Ok", "durations": _times(values).values.tolist()}))


def _tsplib(path, values):
    times = _times(values)
    head = f"DIMENSION: {len(times)}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    path.write_text(
        f"{head}EDGE_WEIGHT_SECTION\n{times.to_csv(sep=' ', header=False, index=False)}"
    )


def _roads(path, edges):
    """A square grid of junctions, of which 200 are places."""
    rng, side = np.random.default_rng(0), round((edges / 2) ** 0.5) + 1
    grid = np.char.add("J", np.arange(side**2).astype(str)).reshape(side, side)
    ends = {
        "from": np.r_[grid[1:].flat, grid[:, 1:].flat],
        "to": np.r_[grid[:-1].flat, grid[:, :-1].flat],
    }
    pd.DataFrame({**ends, "minutes": rng.integers(1, 9, len(ends["to"]))}).to_csv(path, index=False)
    places = path.with_name("places.csv")
    pd.Series(rng.choice(grid.ravel(), 200, replace=False), name="name").to_csv(places, index=False)
    return {"shortest_paths": True, "nodes": places}


_WRITERS = {
    "matrix": _matrix,
    "pairs": _pairs,
    "router": _router,
    "tsplib": _tsplib,
    "roads": _roads,
}


def _read(path, options):
    return {"seconds": timed(hr.read_network, path, **options)[1]}


class Reading(Suite):
    params = ([f"{kind} {n}" for kind in _WRITERS for n in (10**5, 10**6)], ["seconds", "peak_gb"])
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case):
        kind, values = case.split()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "times.txt"
            return in_fresh_process(_read, path, _WRITERS[kind](path, int(values)) or {})

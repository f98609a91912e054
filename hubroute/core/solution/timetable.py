"""The clock of one scenario: when each van and truck is where. All collection starts at time 0."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.problem import Problem, drives_backward
from hubroute.core.solution.timing import between_hubs
from hubroute.core.util.durations import on_the_clock

if TYPE_CHECKING:
    from hubroute.core.solution.solution import Design

_COLUMNS = ["leg", "vehicle", "hub", "order", "node", "arrival", "departure"]


class Timetable:
    """By node: `home` is the place of its hub in `hubs`; `collected` is when its van arrives;
    `outward` is the time from its hub until it is served; and `local` is when its own hub's parcels
    for it are sorted. `ready[k, l]` is when hub k's parcels are sorted at hub l.
    """

    def __init__(self, problem: Problem, design: Design, day: int) -> None:
        self._problem, self.paths = problem, design.paths(day)
        times, routes = problem.network.values[day], design.routes
        self._times, self.stop_time = times, spread(problem.stop_time, problem.network)
        self.sort_time = spread(problem.sort_time, problem.network)
        hub_of = routes.hub[day, routes.first[day]]
        self.hubs, self.home = np.unique(hub_of, return_inverse=True)
        self.collected, self.outward = np.zeros((2, len(times)))
        inbound = routes.inbound[day, [path[0] for path in self.paths]]
        ends = self.home[[path[-1] for path in self.paths]]
        self.last_in = np.zeros(len(self.hubs))
        np.maximum.at(self.last_in, ends, inbound)
        pair = self.hubs[:, None], self.hubs
        self.ready = self.last_in[:, None] + between_hubs(problem, times[pair], *pair)
        self.local = self.ready.diagonal()[self.home]
        for van, path in enumerate(self.paths):
            self._drive(path)
            if problem.routes == "closed":  # A tour delivers what the other tours collect.
                others = inbound[(ends == ends[van]) & (np.arange(len(ends)) != van)]
                self.local[path[:-1]] = others.max(initial=0) + self.sort_time[path[-1]]
        self.arrival_at_hub = inbound

    def _drive(self, path: list[int]) -> None:
        stops, times, standing = path[:-1], self._times, self.stop_time
        legs = times[stops, path[1:]] + standing[stops]
        self.collected[stops] = legs.cumsum() - legs
        way_out = self.way_out(path)
        backward = drives_backward(self._problem) or self._problem.routes == "closed"
        driven = times[way_out[:-1], way_out[1:]] if backward else times[way_out[1:], way_out[:-1]]
        self.outward[way_out[1:]] = (driven + standing[way_out[1:]]).cumsum()

    def way_out(self, path: list[int]) -> list[int]:
        """The hub, then the stops in the order of delivery."""
        return [path[-1], *path[:-1]] if self._problem.routes == "closed" else path[::-1]

    def from_hubs(self) -> np.ndarray:
        """Over (origin's hub, destination): the delivery time."""
        is_own = self.home == np.arange(len(self.hubs))[:, None]
        return np.where(is_own, self.local, self.ready[:, self.home]) + self.outward

    def departures(self) -> np.ndarray:
        """By node: when its van leaves the hub, which is once the last truck is in and sorted."""
        trucks = np.where(np.eye(len(self.hubs), dtype=bool), 0.0, self.ready).max(axis=0)
        return np.maximum(trucks[self.home], self.local)

    def share_within(self, limits: np.ndarray) -> np.ndarray:
        """Of all ordered pairs of different nodes."""
        nodes, times = len(self.home), self.from_hubs()
        pairs = np.bincount(self.home)[:, None] - (self.home == np.arange(len(self.hubs))[:, None])
        served = [pairs[times <= limit * (1 + 1e-9)].sum() for limit in limits]
        return np.array(served) / (nodes**2 - nodes) if nodes > 1 else np.ones(len(limits))

    def _calls(self) -> Iterator[tuple[Any, ...]]:
        stand, leaves, nan = self.stop_time, self.departures(), np.nan
        for van, (path, back) in enumerate(zip(self.paths, self.arrival_at_hub, strict=True), 1):
            calls = [
                (node, self.collected[node], self.collected[node] + stand[node])
                for node in path[:-1]
            ]
            for order, call in enumerate([*calls, (path[-1], back, nan)], 1):
                yield "collection", f"van {van}", path[-1], order, *call
        for truck, (k, m) in enumerate(np.argwhere(~np.eye(len(self.hubs), dtype=bool)), 1):
            origin, destination = self.hubs[[k, m]]
            head = "trunk", f"truck {truck}", origin
            yield *head, 1, origin, nan, self.ready[k, k]
            yield *head, 2, destination, self.ready[k, m] - self.sort_time[destination], nan
        for van, path in enumerate(self.paths, 1):
            hub, *stops = self.way_out(path)
            served = leaves[stops] + self.outward[stops]
            calls = [
                (hub, nan, leaves[stops[0]]),
                *zip(stops, served - stand[stops], served, strict=True),
            ]
            for order, call in enumerate(calls, 1):
                yield "delivery", f"van {van}", hub, order, *call

    def timetable(self, start: float | None) -> pd.DataFrame:
        """`start` is in seconds after midnight."""
        network, frame = self._problem.network, pd.DataFrame(self._calls(), columns=_COLUMNS)
        frame = frame.assign(**{c: network.nodes[frame[c].to_numpy(int)] for c in ("hub", "node")})
        if start is None:
            return frame
        clock = {"arrives": "arrival", "departs": "departure"}
        return frame.assign(
            **{
                name: [on_the_clock(start, t, network.unit) for t in frame[c]]
                for name, c in clock.items()
            }
        )

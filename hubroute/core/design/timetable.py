"""The clock of one scenario: when each van and truck is where. All collection starts at time 0."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.design.line_haul import LineHaul
from hubroute.core.design.night import Night
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import PROMISE_TOLERANCE, Problem
from hubroute.core.util.durations import on_the_clock, seconds_in

_COLUMNS = ["leg", "vehicle", "hub", "order", "node", "arrival", "departure", "load"]
# A lane with more trucks than this is listed once, with its whole load.
_MOST_TRUCKS_LISTED = 50


class Timetable:
    """When everything happens in one scenario.

    Attributes:
        home: By node, the place of its hub in `hubs`.
        collected: By node, when its van arrives to collect.
        outward: By node, the time from its hub until it is served.
        local: By node, when its own hub's parcels for it are sorted.
        leaves: By node, when its van sets out to deliver.
        ready: Over (hub, hub), when the first's parcels are sorted at the second.
        trucks: Over (hub, hub), how many run.
        hub_flow: Over (hub, hub), their volume.
        to_node: Over (hub, destination), the volume.
    """

    def __init__(self, problem: Problem, timed: TimedDesign, day: int) -> None:
        self._problem = problem
        self.paths = timed.design.paths(day)
        times = problem.scenarios.times[day]
        routes = timed.routes
        self._times = times
        self.stop_time = problem.visits.stop_time
        self.sort_time = problem.places.sort_time
        night = Night(problem, routes, slice(day, day + 1))
        self.hubs = night.hubs
        self.home = night.home[0]
        self.ready = night.ready[0]
        self.trucks = night.trucks[0]
        self.hub_flow = night.hub_flow[0]
        self.to_node = night.to_node[0]
        self.is_on_time = None
        if problem.due is not None:
            self.is_on_time = night.is_on_time[0]
        self.collected, self.outward = np.zeros((2, len(times)))
        self.arrival_at_hub = inbound = routes.inbound[day, [path[0] for path in self.paths]]
        ends = self.home[[path[-1] for path in self.paths]]
        self.last_in = self.ready.diagonal() - self.sort_time[self.hubs]
        self.local = self.ready.diagonal()[self.home]
        for van, path in enumerate(self.paths):
            self._drive(path)
            if not problem.route_kind.pairs_with_itself:
                # A tour delivers what the other tours collect.
                others = inbound[(ends == ends[van]) & (np.arange(len(ends)) != van)]
                self.local[path[:-1]] = others.max(initial=0) + self.sort_time[path[-1]]
        self.leaves = self._sorted().max(axis=0)
        if self.is_on_time is not None:  # It waits for the last truck that is on time, if any is.
            waits = np.where(self.is_on_time, night.loadable[0], -np.inf).max(axis=0)
            self.leaves = np.where(np.isfinite(waits), waits, night.loadable[0].max(axis=0))

    def _drive(self, path: list[int]) -> None:
        """Fill `collected` and `outward` for the stops of one route."""
        stops = path[:-1]
        times = self._times
        standing = self.stop_time
        legs = times[stops, path[1:]] + standing[stops]
        self.collected[stops] = legs.cumsum() - legs
        way_out = self.way_out(path)
        backward = not self._problem.route_kind.is_mirrored
        if backward:
            driven = times[way_out[:-1], way_out[1:]]
        else:
            driven = times[way_out[1:], way_out[:-1]]
        self.outward[way_out[1:]] = (driven + standing[way_out[1:]]).cumsum()

    def way_out(self, path: list[int]) -> list[int]:
        """The hub, then the stops in the order of delivery."""
        if self._problem.route_kind.starts_at_hub:
            return [path[-1], *path[:-1]]
        return path[::-1]

    def _sorted(self) -> np.ndarray:
        """Over (origin's hub, destination): when its parcels are sorted for the last van."""
        is_own = self.home == np.arange(len(self.hubs))[:, None]
        return np.where(is_own, self.local, self.ready[:, self.home])

    def earliest(self) -> np.ndarray:
        """Over (origin's hub, destination): the delivery time, if a van met every truck."""
        return self._sorted() + self.outward

    def delivered(self) -> np.ndarray:
        """The same by the timetable: what is sorted after its van has left rides on a later day."""
        day = 86400 / (seconds_in(self._problem.network.unit) or 60)
        missed = (self._sorted() - self.leaves * (1 + PROMISE_TOLERANCE)).clip(0)
        return self.leaves + day * np.ceil(missed / day) + self.outward

    def share_within(self, limits: np.ndarray) -> np.ndarray:
        """Of the volume, by the timetable."""
        times = self.delivered()
        total = self.to_node.sum()
        late = [self.to_node[times > limit * (1 + PROMISE_TOLERANCE)].sum() for limit in limits]
        return 1 - np.array(late) / (total or 1)

    def _truck_runs(self) -> Iterator[tuple[str, int, int, float]]:
        """Each truck's name, its two places in `hubs`, and its load. Full trucks come first."""
        line_haul = LineHaul(self._problem)
        first = 1
        for origin, destination in np.argwhere(self.trucks):
            volume = self.hub_flow[origin, destination]
            count = int(self.trucks[origin, destination])
            if count > _MOST_TRUCKS_LISTED:
                yield f"trucks {first} to {first + count - 1}", origin, destination, volume
            else:
                for number, load in enumerate(line_haul.loads(volume, count), first):
                    yield f"truck {number}", origin, destination, load
            first += count

    def _calls(self) -> Iterator[tuple[Any, ...]]:
        """Every call of the night: collection, then the trucks, then delivery."""
        stand = self.stop_time
        nan = np.nan
        sent = self._problem.visits.sent
        received = self.to_node.sum(axis=0)
        for van, (path, back) in enumerate(zip(self.paths, self.arrival_at_hub, strict=True), 1):
            stops = path[:-1]
            calls = zip(
                stops,
                self.collected[stops],
                (self.collected + stand)[stops],
                sent[stops].cumsum(),
                strict=True,
            )
            for order, call in enumerate([*calls, (path[-1], back, nan, nan)], 1):
                yield "collection", f"van {van}", path[-1], order, *call
        for name, k, m, load in self._truck_runs():
            origin, destination = self.hubs[[k, m]]
            head = "trunk", name, origin
            yield *head, 1, origin, nan, self.ready[k, k], load
            yield *head, 2, destination, self.ready[k, m] - self.sort_time[destination], nan, nan
        for hub in self.hubs[self.sort_time[self.hubs] > 0]:
            if not any(path[-1] == hub for path in self.paths):  # No van shows when it is done.
                yield (
                    "sorting",
                    "",
                    hub,
                    1,
                    hub,
                    self.leaves[hub] - self.sort_time[hub],
                    self.leaves[hub],
                    nan,
                )
        for van, path in enumerate(self.paths, 1):
            hub, *stops = self.way_out(path)
            served = self.leaves[stops] + self.outward[stops]
            aboard = received[stops][::-1].cumsum()[::-1]
            calls = zip(stops, served - stand[stops], served, [*aboard[1:], 0.0], strict=True)
            for order, call in enumerate([(hub, nan, self.leaves[stops[0]], aboard[0]), *calls], 1):
                yield "delivery", f"van {van}", hub, order, *call

    def rows(self) -> list[tuple[Any, ...]]:
        """The calls, with nodes by position, in the order of the columns of `calls`."""
        return list(self._calls())

    def times(self) -> np.ndarray:
        """Over (call, arrival | departure)."""
        return np.array([call[5:7] for call in self._calls()], float).reshape(-1, 2)

    def calls(self) -> pd.DataFrame:
        """With nodes by position. `load` is what a vehicle leaves with."""
        return pd.DataFrame(self._calls(), columns=_COLUMNS)

    def timetable(self, start: float | None) -> pd.DataFrame:
        """The calls by label, as `Solution.timetable` gives them. `start` is in seconds after
        midnight.
        """
        network = self._problem.network
        frame = self.calls()
        frame = frame.assign(**{c: network.nodes[frame[c].to_numpy(int)] for c in ("hub", "node")})
        if self._problem.flows is None:
            frame = frame.drop(columns="load")
        if start is None:
            return frame
        clock = {"arrives": "arrival", "departs": "departure"}
        return frame.assign(
            **{
                name: [on_the_clock(start, t, network.unit) for t in frame[c]]
                for name, c in clock.items()
            }
        )

"""The clock of one scenario: when each van and truck is where. All collection starts at time 0."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.design.lanes import Lane, lanes_of
from hubroute.core.design.night import Night
from hubroute.core.design.routes import Van
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.util.checks import PROMISE_TOLERANCE
from hubroute.core.util.durations import on_the_clock, seconds_in

_COLUMNS = ["leg", "vehicle", "hub", "order", "node", "arrival", "departure", "load"]
# A lane with more trucks than this is listed once, with its whole load.
_MOST_TRUCKS_LISTED = 50


class Timetable:
    """When everything happens in one scenario.

    Attributes:
        vans: All that run, in the order of their numbers.
        visits: The problem's, with the volumes of this scenario.
        home: By visit, the place of its hub in `hubs`.
        towns: The positions of all nodes but sites.
        is_served: By visit, whether parcels start and end there, as they do not at a site.
        collected: By visit, when its van arrives to collect.
        outward: By visit, the time from its hub until it is served.
        local: By visit, when its own hub's parcels for it are sorted.
        leaves: By visit, when its van sets out to deliver.
        ready: Over (hub, hub), when the first's parcels are sorted at the second.
        trucks: Over (hub, hub), how many run.
        transferred: By hub, the volume that changes trucks there.
        to_visit: Over (hub, visit), the volume.
    """

    def __init__(self, problem: Problem, timed: TimedDesign, day: int) -> None:
        self._problem = problem
        self.vans = timed.vans(day)
        self.visits = problem.visits.on(day)
        self._place = problem.visits.place
        self.towns = np.flatnonzero(problem.places.is_town)
        self.is_served = problem.places.is_town[self._place]
        times = problem.scenarios.times[day]
        routes = timed.routes
        self._times = times
        self.stop_time = problem.visits.stop_time
        self.sort_time = problem.places.sort_time
        night = Night(problem, routes, slice(day, day + 1))
        self._night = night
        self.hubs = night.hubs
        self.home = night.home[0]
        self.ready = night.ready[0]
        self.trucks = night.trucks[0]
        self.transferred = night.transferred[0]
        self.to_visit = night.to_visit[0]
        self._has_towns = routes.exists[day, self.hubs]
        self.is_on_time = None
        if problem.due is not None:
            self.is_on_time = night.is_on_time[0]
        self.collected, self.outward = np.zeros((2, len(self._place)))
        self.arrival_at_hub = inbound = routes.inbound[day, [van.visits[0] for van in self.vans]]
        ends = self.home[[van.path[-1] for van in self.vans]]
        self.last_in = self.ready.diagonal() - self.sort_time[self.hubs]
        self.local = self.ready.diagonal()[self.home]
        for number, van in enumerate(self.vans):
            self._drive(van)
            if not problem.route_kind.pairs_with_itself:
                # A tour delivers what the other tours collect.
                others = inbound[(ends == ends[number]) & (np.arange(len(ends)) != number)]
                self.local[van.visits] = others.max(initial=0) + self.sort_time[van.path[-1]]
        self.leaves = self._sorted().max(axis=0)
        if self.is_on_time is not None:  # It waits for the last truck that is on time, if any is.
            loadable = night.loadable[0, self._has_towns]
            waits = np.where(self.is_on_time[self._has_towns], loadable, -np.inf).max(axis=0)
            self.leaves = np.where(np.isfinite(waits), waits, loadable.max(axis=0))

    @cached_property
    def lanes(self) -> list[Lane]:
        """Those that trucks run on."""
        return lanes_of(self._problem, self._night)

    def _drive(self, van: Van) -> None:
        """Fill `collected` and `outward` for the stops of one van."""
        stops = van.path[:-1]
        times = self._times
        standing = self.stop_time
        legs = times[stops, van.path[1:]] + standing[stops]
        self.collected[van.visits] = legs.cumsum() - legs
        way_out = self.way_out(van.path)
        backward = not self._problem.route_kind.is_mirrored
        if backward:
            driven = times[way_out[:-1], way_out[1:]]
        else:
            driven = times[way_out[1:], way_out[:-1]]
        self.outward[self._delivered_by(van)] = (driven + standing[way_out[1:]]).cumsum()

    def _delivered_by(self, van: Van) -> list[int]:
        """A van's visits in the order of delivery."""
        return self.way_out([*van.visits, van.path[-1]])[1:]

    def way_out(self, path: list[int]) -> list[int]:
        """The hub, then the stops in the order of delivery."""
        if self._problem.route_kind.starts_at_hub:
            return [path[-1], *path[:-1]]
        return path[::-1]

    def _sorted(self) -> np.ndarray:
        """Over (origin's hub, visit): when its parcels are sorted for the last van.

        It is 0 from a site with no routes, which sends nothing.
        """
        is_own = self.home == np.arange(len(self.hubs))[:, None]
        times = np.where(is_own, self.local, self.ready[:, self.home])
        return np.where(self._has_towns[:, None], times, 0.0)

    def earliest(self) -> np.ndarray:
        """Over (origin's hub, node): the delivery time, if a van met every truck."""
        return self._by_town(self._sorted() + self.outward)

    def delivered(self) -> np.ndarray:
        """The same by the timetable: what is sorted after its van has left rides on a later day."""
        return self._by_town(self.delivered_by_visit())

    def delivered_by_visit(self) -> np.ndarray:
        """As `delivered`, by visit. It is 0 at a site."""
        day = 86400 / (seconds_in(self._problem.network.unit) or 60)
        leaves = np.where(self.is_served, self.leaves, 0.0)
        sorted_at = np.where(self.is_served, self._sorted(), 0.0)
        missed = (sorted_at - leaves * (1 + PROMISE_TOLERANCE)).clip(0)
        return leaves + day * np.ceil(missed / day) + self.outward

    def _by_town(self, times: np.ndarray) -> np.ndarray:
        """From times by visit, the last at each node; 0 where there is no journey."""
        is_journey = self._has_towns[:, None] & self.is_served
        return self.by_node(np.where(is_journey, times, 0.0), np.maximum)

    def by_node(self, by_visit: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
        """An array whose last axis is over visits, with those of each node combined."""
        nodes = len(self._times)
        split = self._place[nodes:]
        values = by_visit[..., :nodes].copy()
        values[..., split] = combine(values[..., split], by_visit[..., nodes:])
        return values

    def towns_of(self, hub: int) -> np.ndarray:
        """The towns of the hub at this node, which is among them if it is a town."""
        return self.towns[self.hubs[self.home[self.towns]] == hub]

    def first_delivery(self) -> float:
        """By the timetable, when the first parcel arrives; inf if there is none."""
        return float(self.delivered_by_visit()[self.to_visit > 0].min(initial=np.inf))

    def share_within(self, limits: np.ndarray) -> np.ndarray:
        """Of the volume, by the timetable."""
        times = self.delivered_by_visit()
        total = self.to_visit.sum()
        late = [self.to_visit[times > limit * (1 + PROMISE_TOLERANCE)].sum() for limit in limits]
        return 1 - np.array(late) / (total or 1)

    def _truck_runs(self) -> Iterator[tuple[str, Lane, float]]:
        """Each truck's name, its lane, and its load. Full trucks come first."""
        first = 1
        for lane in self.lanes:
            if lane.truck_count > _MOST_TRUCKS_LISTED:
                yield f"trucks {first} to {first + lane.truck_count - 1}", lane, lane.volume
            else:
                for number, load in enumerate(lane.loads(), first):
                    yield f"truck {number}", lane, load
            first += lane.truck_count

    def _calls(self) -> Iterator[tuple[Any, ...]]:
        """Every call of the night: collection, then the trucks, then delivery."""
        stand = self.stop_time
        nan = np.nan
        loads = self.visits.van_loads
        sent = loads[0]
        received = self.to_visit.sum(axis=0)
        if self._problem.flows is not None:
            received = loads[1]
        for number, (van, back) in enumerate(zip(self.vans, self.arrival_at_hub, strict=True), 1):
            *stops, hub = van.path
            arrives = self.collected[van.visits]
            aboard = sent[van.visits].cumsum()
            calls = zip(stops, arrives, arrives + stand[stops], aboard, strict=True)
            for order, call in enumerate([*calls, (hub, back, nan, nan)], 1):
                yield "collection", f"van {number}", hub, order, *call
        for name, lane, load in self._truck_runs():
            head = "trunk", name, lane.origin
            yield *head, 1, lane.origin, nan, lane.leaves, load
            yield *head, 2, lane.destination, lane.arrives, nan, nan
        for hub in self.hubs[self._has_towns & (self.sort_time[self.hubs] > 0)]:
            if not any(van.path[-1] == hub for van in self.vans):  # No van shows when it is done.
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
        for number, van in enumerate(self.vans, 1):
            hub, *stops = self.way_out(van.path)
            visits = self._delivered_by(van)
            served = self.leaves[visits] + self.outward[visits]
            aboard = received[visits][::-1].cumsum()[::-1]
            start = hub, nan, self.leaves[visits[0]], aboard[0]
            calls = zip(stops, served - stand[stops], served, [*aboard[1:], 0.0], strict=True)
            for order, call in enumerate([start, *calls], 1):
                yield "delivery", f"van {number}", hub, order, *call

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

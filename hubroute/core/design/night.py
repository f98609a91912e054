"""The parcels of a design: the volumes between hubs, their trucks, and what is on time.

Like `timing`, it shares no code with the models or the search. Hubs are in the order of the nodes.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubroute.core.design.routes import Routes
from hubroute.core.problem.by_scenario import of_days
from hubroute.core.problem.line_haul import total_over_types
from hubroute.core.problem.problem import Problem
from hubroute.core.util.checks import PROMISE_TOLERANCE


class _Pairs(NamedTuple):
    """Some pairs of hubs, as parallel arrays."""

    day: np.ndarray
    origin: np.ndarray
    via: np.ndarray
    destination: np.ndarray


class Night:
    """The parcels of a design, on some of its `days`.

    Arrays are over scenario first. `home` is, by visit, the place of its hub in `hubs`. That
    means nothing for a closed site, which has no volume.
    """

    def __init__(self, problem: Problem, routes: Routes, days: slice = slice(None)) -> None:
        self._problem = problem
        self._days = days
        self._routes = routes.on(days)
        self._times = problem.scenarios.times[days]
        self.hubs = np.flatnonzero(self._routes.is_hub[0])
        self.home = np.searchsorted(self.hubs[:-1], self._routes.hub_of_visit())
        self._ends = self.hubs[:, None], self.hubs

    @cached_property
    def _second_wave(self) -> _Pairs:
        """The pairs of hubs with towns that ride the second wave."""
        via = self._routes.via
        if via is None:
            return _Pairs(*np.zeros((4, 0), int))
        has_towns = self._routes.exists[:, self.hubs]
        is_served = has_towns[:, :, None] & has_towns[:, None, :]
        pairs = np.nonzero(is_served & (via != np.arange(len(self.hubs))))
        return _Pairs(pairs[0], pairs[1], via[pairs], pairs[2])

    @cached_property
    def _direct(self) -> np.ndarray:
        """Over (hub, hub): a van's time between them."""
        return self._times[:, self.hubs[:, None], self.hubs]

    @cached_property
    def to_visit(self) -> np.ndarray:
        """Over (hub, visit): the volume from all of the hub's nodes."""
        visits = self._problem.visits.on(self._days)
        flows = self._problem.scenarios.flows
        members = self.home[:, None, : len(flows.nodes)] == np.arange(len(self.hubs))[:, None]
        bases = of_days(flows.bases, of_days(flows.base_of, self._days))
        to_node = members @ bases * of_days(flows.factors, self._days)[:, None, None]
        return to_node[:, :, visits.place] * visits.share[:, None]

    @cached_property
    def hub_flow(self) -> np.ndarray:
        """Over (hub, hub): the volume from one's nodes to the other's."""
        return self.to_visit @ (self.home[:, :, None] == np.arange(len(self.hubs)))

    @property
    def transferred(self) -> np.ndarray:
        """By hub, the volume that changes trucks there."""
        day, origin, via, destination = self._second_wave
        volume = np.zeros((len(self.home), len(self.hubs)))
        np.add.at(volume, (day, via), self.hub_flow[day, origin, destination] * (via != origin))
        return volume

    @property
    def sorted(self) -> np.ndarray:
        """By hub, the volume that it sorts."""
        flow = self.hub_flow
        own = flow.diagonal(axis1=1, axis2=2)
        return flow.sum(axis=1) + flow.sum(axis=2) - own + self.transferred

    @cached_property
    def lane_volume(self) -> np.ndarray:
        """Over (wave, hub, hub)."""
        day, origin, via, destination = self._second_wave
        carried = self.hub_flow[day, origin, destination]
        volume = np.stack([self.hub_flow, np.zeros(self.hub_flow.shape)], axis=1)
        volume[day, 0, origin, destination] = 0.0
        np.add.at(volume[:, 0], (day, origin, via), carried)
        np.add.at(volume[:, 1], (day, via, destination), carried)
        return volume * ~np.eye(len(self.hubs), dtype=bool)

    @cached_property
    def _prices(self) -> np.ndarray:
        """Over (any wave, hub, hub, type): what one truck costs."""
        return self._problem.line_haul.prices(self._direct, self._ends)[:, None]

    @cached_property
    def lane_trucks(self) -> np.ndarray:
        """Over (wave, hub, hub, type): how many run."""
        return self._problem.line_haul.mix(self.lane_volume, self._prices)

    @property
    def lane_costs(self) -> np.ndarray:
        """Over (wave, hub, hub)."""
        return total_over_types(self.lane_trucks, self._prices)

    @property
    def trucks(self) -> np.ndarray:
        """Over (hub, hub): how many run, of all waves and types."""
        return self.lane_trucks.sum(axis=(1, 4))

    @property
    def truck_time(self) -> np.ndarray:
        """The driving of all trucks."""
        driving = self._problem.line_haul.driving(self._direct, self._ends)
        return total_over_types(self.trucks[..., None], driving[..., None]).sum(axis=(1, 2))

    @cached_property
    def links(self) -> np.ndarray:
        """Over (hub, hub): a truck's time from leaving to arriving."""
        return self._problem.line_haul.links(self._direct, self._ends)

    @cached_property
    def _first_ready(self) -> np.ndarray:
        """Over (hub, hub): when the first wave from one is sorted at the other."""
        last_in = self._routes.longest(self._routes.inbound)[:, self.hubs, None]
        return last_in + self._problem.line_haul.between_hubs(self._direct, self._ends)

    @cached_property
    def leaves(self) -> np.ndarray:
        """Over (wave, hub, hub): when the trucks of each lane leave.

        Those of the second wave wait for every pair that is sent by them, with parcels or not.
        """
        day, origin, via, destination = self._second_wave
        leaves = np.zeros((len(self.home), 2, len(self.hubs), len(self.hubs)))
        leaves[:, 0] = self._first_ready.diagonal(axis1=1, axis2=2)[:, :, None]
        np.maximum.at(leaves[:, 1], (day, via, destination), self._first_ready[day, origin, via])
        return leaves

    @cached_property
    def ready(self) -> np.ndarray:
        """Over (hub, hub): when the parcels of the first are sorted at the second."""
        day, origin, via, destination = self._second_wave
        if not len(day):
            return self._first_ready
        arrives = self.leaves[:, 1] + self._problem.line_haul.onward(self._direct, self._ends)
        ready = self._first_ready.copy()
        ready[day, origin, destination] = arrives[day, via, destination]
        return ready

    @cached_property
    def loadable(self) -> np.ndarray:
        """Over (hub, visit): the earliest that its van could leave with the hub's parcels."""
        both = np.maximum(self.ready, self.ready.diagonal(axis1=1, axis2=2)[:, None])
        return np.take_along_axis(both, self.home[:, None, :], axis=2)

    @cached_property
    def is_on_time(self) -> np.ndarray:
        """Over (hub, visit). It takes the whole route, so all stops of one van are alike."""
        assert self._problem.due is not None
        outbound = np.take_along_axis(self._routes.outbound, self._routes.first, axis=1)
        return self.loadable + outbound[:, None, :] <= self._problem.due * (1 + PROMISE_TOLERANCE)

    @property
    def on_time(self) -> np.ndarray:
        """The share of the volume."""
        late, total = ((self.to_visit * part).sum(axis=(1, 2)) for part in (~self.is_on_time, True))
        return 1 - np.divide(late, total, out=np.zeros(len(late)), where=total > 0)

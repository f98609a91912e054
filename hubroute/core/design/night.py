"""The parcels of a design: the volumes between hubs, their trucks, and what is on time.

Like `timing`, it shares no code with the models or the search. Hubs are in the order of the nodes.
"""

from functools import cached_property

import numpy as np

from hubroute.core.design.routes import Routes
from hubroute.core.problem.line_haul import total_over_types
from hubroute.core.problem.problem import Problem
from hubroute.core.util.checks import PROMISE_TOLERANCE


class Night:
    """The parcels of a design, on some of its `days`.

    Arrays are over scenario first. `home` is, by visit, the place of its hub in `hubs`. That
    means nothing for a closed site, which has no volume.
    """

    def __init__(self, problem: Problem, routes: Routes, days: slice = slice(None)) -> None:
        self._problem = problem
        self._routes = routes.on(days)
        self._times = problem.scenarios.times[days]
        self.hubs = np.flatnonzero(self._routes.is_hub[0])
        self.home = np.searchsorted(self.hubs[:-1], self._routes.hub_of_visit())
        self._ends = self.hubs[:, None], self.hubs

    @cached_property
    def _direct(self) -> np.ndarray:
        """Over (hub, hub): a van's time between them."""
        return self._times[:, self.hubs[:, None], self.hubs]

    @cached_property
    def to_visit(self) -> np.ndarray:
        """Over (hub, visit): the volume from all of the hub's nodes."""
        visits = self._problem.visits
        volumes = self._problem.scenarios.volumes
        members = self.home[:, None, : len(volumes)] == np.arange(len(self.hubs))[:, None]
        return (members @ volumes)[:, :, visits.place] * visits.share

    @cached_property
    def hub_flow(self) -> np.ndarray:
        """Over (hub, hub): the volume from one's nodes to the other's."""
        return self.to_visit @ (self.home[:, :, None] == np.arange(len(self.hubs)))

    @property
    def sorted(self) -> np.ndarray:
        """By hub, the volume that it sorts."""
        flow = self.hub_flow
        return flow.sum(axis=1) + flow.sum(axis=2) - flow.diagonal(axis1=1, axis2=2)

    @cached_property
    def lane_volume(self) -> np.ndarray:
        """Over (wave, hub, hub)."""
        return (self.hub_flow * ~np.eye(len(self.hubs), dtype=bool))[:, None]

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
    def leaves(self) -> np.ndarray:
        """Over (wave, hub, hub): when the trucks of each lane leave."""
        sorted_at_own_hub = self.ready.diagonal(axis1=1, axis2=2)
        return np.broadcast_to(sorted_at_own_hub[:, None, :, None], self.lane_volume.shape)

    @cached_property
    def ready(self) -> np.ndarray:
        """Over (hub, hub): when the parcels of the first are sorted at the second."""
        last_in = self._routes.longest(self._routes.inbound)[:, self.hubs, None]
        return last_in + self._problem.line_haul.between_hubs(self._direct, self._ends)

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

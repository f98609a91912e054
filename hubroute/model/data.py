"""What the formulations need to know of a problem: usable arcs, and how long a route can be."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem, promise
from hubroute.core.rules import limits_of
from hubroute.core.rules.cost import cost_terms
from hubroute.core.rules.rule import LinearLimit


class Data:
    """Arrays over (scenario, origin, destination), all finite. Unusable arcs have time 0.

    No scenario's worst time may exceed `ceiling`, which is the caller's bound or `max_time`.
    `forward` and `backward` include the stop at the arc's origin; `driving` does not. `hub_link`
    includes the sorting at both ends. With transfers, it is only the least that any way takes.
    """

    def __init__(self, problem: Problem, bound: float = math.inf) -> None:
        self.problem = problem
        self.places = problem.places
        self.bound = bound
        self.ceiling = min(bound if problem.minimize == "time" else math.inf, promise(problem))
        self.share_routes = problem.scenarios.share_routes
        self.limits = limits_of(problem)
        self.stop_time = problem.visits.stop_time
        self.sort_time = problem.places.sort_time
        self.kind = problem.route_kind
        self.most_stops = max(self.places.longest_route(), 1)
        times = problem.scenarios.times
        self.days, self.nodes = times.shape[:2]
        self.may_be_stop = self.places.is_town & ~self.places.fixed
        self.usable = self._fits(times + self._way_out(times)) & self.may_be_stop[:, None]
        self.usable &= self.places.is_town | self.places.eligible
        if self.share_routes:
            self.usable[:] = self.usable.all(axis=0)
        self.forward = self.driving = np.where(self.usable, times, 0.0)
        if self.stop_time.any():
            self.forward = self.driving + self.usable * self.stop_time[:, None]
        self.backward = None
        if self.kind.drives_backward:
            self.backward = np.where(self.usable, transposed(times) + self.stop_time[:, None], 0.0)
        self.line_haul = problem.line_haul
        node = np.arange(self.nodes)
        sorting = self.sort_time[:, None] + self.sort_time * (node[:, None] != node)
        links = self.line_haul.least_links(self.line_haul.links(times)) + sorting
        self.least_radius = self._least_radius(self.forward)
        if self.kind.drives_backward:
            self.least_outbound = self._least_radius(self.backward)
        else:
            self.least_outbound = self.least_radius
        quickest = self.least_radius[:, :, None] + links + self.least_outbound[:, None, :]
        self.link_fits_by_day = np.isfinite(links) & (quickest <= self.ceiling)
        self.link_fits_by_day |= np.eye(self.nodes, dtype=bool)
        self.hub_link_fits = self.link_fits_by_day.all(axis=0)
        if self.places.may_do_nothing:  # A site needs its links only on the days when it is used.
            self.hub_link = np.where(self.link_fits_by_day, links, 0.0)
        else:
            self.hub_link = np.where(self.hub_link_fits, links, 0.0)

    @cached_property
    def outward(self) -> np.ndarray:
        """The time of each leg on the way out, with the stop at its end."""
        times = self.problem.scenarios.times
        if not self.kind.starts_at_hub:
            return transposed(self.forward if self.backward is None else self.backward)
        return np.where(np.isfinite(times), times + self.stop_time, 0.0)

    @cached_property
    def driving_out(self) -> np.ndarray:
        """What each arc of a route adds to its driving on the way out."""
        if not self.kind.drives_backward:
            return self.driving
        return np.where(self.usable, transposed(self.problem.scenarios.times), 0.0)

    @cached_property
    def km(self) -> np.ndarray:
        """Over (origin, destination): what each arc of a route adds to its km, in and out."""
        distances = self.problem.distances
        if distances is None:
            return np.zeros((self.nodes, self.nodes))
        if self.kind.drives_backward:
            return distances + distances.T
        return 2 * distances

    @cached_property
    def volumes(self) -> np.ndarray:
        """The flows. Their first axis has only one entry unless volumes vary."""
        return self.problem.scenarios.volumes_on()

    @cached_property
    def longest_route(self) -> np.ndarray:
        """By scenario, more than any route takes, in or out."""
        legs = np.maximum(self.forward, transposed(self.outward))
        return np.minimum(legs.max(axis=2).sum(axis=1), self.ceiling)

    def within(self, bound: float) -> "Data":
        if bound == self.bound:
            return self
        return Data(self.problem, bound)

    def arc_weights(self, row: LinearLimit) -> np.ndarray:
        """What each arc adds to a row over routes; with no scenario axis if all are alike."""
        if row.stop is None:
            stop = np.zeros(self.nodes)
        else:
            stop = row.stop
        weights = stop[..., None] * self.usable.any(axis=0)
        if row.drive or row.outbound:
            if self.backward is None:
                outbound = self.forward
            else:
                outbound = self.backward
            return weights + row.drive * self.driving + row.outbound * outbound
        return weights

    def _least_radius(self, legs: Any) -> np.ndarray:
        """Over (scenario, node): n_k routes come in from n_k different nodes."""
        if self.problem.fleet.may_idle or self.kind.starts_at_hub:
            return np.zeros(legs.shape[:2])
        nearest = np.sort(np.where(self.usable, legs, np.inf), axis=1)
        rank = np.clip(self.places.vans, 1, self.nodes) - 1
        return np.nan_to_num(nearest[:, rank, np.arange(self.nodes)], posinf=0.0)

    def too_slow_for(
        self, day: Any, hub: Any, inbound: np.ndarray, outbound: np.ndarray
    ) -> np.ndarray:
        """Whether a route into `hub` with these times rules out each node (last axis) as a hub."""
        there = inbound[..., None] + self.hub_link[day, hub] + self.least_outbound[day]
        back = self.least_radius[day] + transposed(self.hub_link)[day, hub] + outbound[..., None]
        return (np.maximum(there, back) > self.ceiling) | ~self.hub_link_fits[hub]

    def _way_out(self, times: np.ndarray) -> np.ndarray | float:
        """What an arc adds to the same delivery on its way out."""
        if self.kind.starts_at_hub:
            return 0.0
        if self.kind.drives_backward:
            return transposed(times)
        return times

    def _fits(self, times: np.ndarray) -> np.ndarray:
        return np.isfinite(times) & (times <= self.ceiling) & ~np.eye(self.nodes, dtype=bool)

    @cached_property
    def may_start(self) -> np.ndarray:
        """Whether a route that starts at the origin may end at the destination."""
        times = self.problem.scenarios.times
        reachable = self._fits(
            transposed(times) if self.kind.starts_at_hub else np.zeros(times.shape)
        )
        return reachable & self.places.eligible & self.may_be_stop[:, None]

    def route_limit(self, legs: np.ndarray, extra_legs: int = 0) -> np.ndarray:
        """By scenario, the most that a route can take: each of its stops is left once."""
        longest = np.sort(legs.max(axis=2), axis=1)[:, ::-1]
        if not self.kind.is_mirrored:
            ceiling = self.ceiling
        else:
            ceiling = self.ceiling / 2
        return np.minimum(longest[:, : self.most_stops + extra_legs].sum(axis=1), ceiling)

    @cached_property
    def either_way(self) -> np.ndarray:
        """Shortest paths by van or by truck, where each link takes its quicker direction."""
        times = self.problem.scenarios.times
        quicker = np.minimum(times, self.line_haul.links(times))
        paths = shortest_paths(np.minimum(quicker, transposed(quicker)))
        return np.minimum(np.nan_to_num(paths, posinf=0.0), 2 * self.ceiling + 1)

    @cached_property
    def truck_prices(self) -> np.ndarray:
        """Also over type: what one truck costs on each link; 0 where it cannot run."""
        return np.nan_to_num(self.line_haul.prices(self.problem.scenarios.times), posinf=0.0)

    @property
    def has_plain_lanes(self) -> bool:
        """Whether the trucks from one hub to another follow from their volume by rounding up."""
        return len(self.line_haul.types) == 1 and self.line_haul.waves == 1

    @cached_property
    def scaling(self) -> float:
        """Solvers' tolerances are absolute, so very large or small times are rescaled for them."""
        return scaling_for(self.problem.scenarios.times[0])

    @cached_property
    def cost_scaling(self) -> float:
        prices = cost_terms(self.problem)
        assert prices.hub is not None
        fleet = self.problem.fleet
        minute = fleet.by_type("collection_minute") + fleet.by_type("delivery_minute")
        return scaling_for(
            prices.hub
            + self.line_haul.by_type("cost").max()
            + self.places.parcel_cost * self.problem.visits.sent.mean()
            + fleet.by_type("cost").max()
            + (fleet.by_type("km").max() + self.line_haul.by_type("km").max()) * self.km.mean()
            + (minute.max() + self.line_haul.by_type("minute").max()) * self.driving[0].mean()
        )

    @property
    def objective_scaling(self) -> float:
        return {"time": self.scaling, "cost": self.cost_scaling, "late": 256.0}[
            self.problem.minimize
        ]


def scaling_for(amounts: Any) -> float:
    positive = np.extract(np.isfinite(amounts) & (amounts > 0), amounts)
    usual = 1.0
    if positive.size:
        usual = float(np.median(positive))
    if 1 <= usual <= 5000:
        return 1.0
    return 2.0 ** round(math.log2(256 / usual))


def transposed(times: np.ndarray) -> np.ndarray:
    return times.transpose(0, 2, 1)

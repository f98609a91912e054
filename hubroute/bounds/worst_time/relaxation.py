"""One scenario as the covering bound sees it: symmetric links, and routes with one length each."""

import numpy as np

from hubroute.bounds.kernels.ng_routes import build_graph
from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem
from hubroute.core.rules import forced_hubs, limits_of
from hubroute.core.rules.rule import eased

_MOST_CUSTOMERS = 220
# Rounding a leg down loses half a step, so routes with more legs get a finer grid.
_STEPS_A_LEG = 100
_STEPS = (600, 3000)
_COARSE_STEPS_A_LEG = 20
_PATH_WIDTHS = 28, 96  # The stops that a column of the master has room for. It affects no proof.


class Relaxation:
    """It can refute worst times up to `top`. Nodes are reordered, so that customers come first.

    `times` are the vans' and `links` the trucks', which by default follow from those.
    """

    def __init__(
        self, problem: Problem, times: np.ndarray, top: float, links: np.ndarray | None = None
    ) -> None:
        places = problem.places
        self.is_closed = problem.route_kind.starts_at_hub
        self.hubs = places.counts[-1]
        self.fewest_hubs = places.counts[0]
        sorting = problem.places.sort_time
        back = times.T
        if links is None:
            links = problem.line_haul.links(times)
        links = problem.line_haul.least_links(links)  # Each direction may go its own way.
        self.offset = 0.0  # What every journey takes beyond what is modelled.
        if self.is_closed:
            legs = np.minimum(times, back)
            links = (links + links.T) / 2
            self.offset = float(sorting[places.eligible].min())
            sorting = 0 * sorting
        elif problem.route_kind.drives_backward:
            legs = (times + back) / 2
            links = (links + links.T) / 2
        else:
            legs = times
            links = np.maximum(links, links.T)
        legs = shortest_paths(legs + problem.visits.stop_time[:, None])
        # Any metric below the links will do, so a missing one may take the longest that counts.
        links = shortest_paths(np.where(np.isfinite(links), links, top))
        stops_a_route = places.stops / min(places.most_vans, max(places.stops, 1))
        self.steps = int(np.clip(_STEPS_A_LEG * stops_a_route, *_STEPS))
        self.path_width = int(np.clip(4 * stops_a_route, *_PATH_WIDTHS))
        self.top = top
        self.step = top / 2 / self.steps
        whole = np.floor(np.minimum(legs / self.step * (1 - 1e-12), 2 * self.steps + 2))
        self.order, self.customers = _customers_first(whole)
        order = self.order
        square = np.ix_(self.order, self.order)
        self.legs = legs[square]
        self.links = links[square]
        self.sorting = sorting[order]
        self.graph = build_graph(whole[square].astype(np.int64), self.customers)
        # Routes are sought on a coarser grid, whose legs are rounded to the nearest step.
        self.coarseness = max(1.0, self.steps / max(_COARSE_STEPS_A_LEG * stops_a_route, 100))
        coarse = np.maximum(np.round(whole[square] / self.coarseness), 1 - np.eye(len(order)))
        self.coarse_graph = build_graph(coarse.astype(np.int64), self.customers)
        self.eligible = places.eligible[order]
        self.fixed = (places.fixed | forced_hubs(problem))[order]
        self.fleet = np.minimum(places.vans[order], self.customers)
        self.longest = eased(problem.fleet.longest_shift)
        hub_rows = [
            row for row in limits_of(problem) if row.scope == "scenario" and row.hub is not None
        ]
        # Each row of weights on open hubs sums to at most 1.
        self.hub_rows = np.array(
            [
                row.hub[order] / eased(row.limit)
                for row in hub_rows
                if row.limit and row.hub is not None
            ]
        ).reshape(-1, len(order))
        self.loads, self.room = self._loads(problem)
        self.eligible &= self.room >= 0
        self.least_reach = np.zeros(len(order))
        if not self.is_closed:
            to_hub = (np.minimum(self.legs, top) + self.sorting)[:, self.eligible]
            for row in to_hub:
                reach = (row[:, None] + self.links[self.eligible]).min(axis=0)
                self.least_reach = np.maximum(self.least_reach, reach)

    def _loads(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """In usual loads: each customer's, and by hub, the most that all its routes can bring."""
        demand = problem.visits.sent.min(axis=0)[self.order]  # No scenario has less.
        room = np.full(len(demand), demand.sum())
        capacity = problem.fleet.largest_capacity
        if np.isfinite(capacity):
            room = np.minimum(room, problem.places.vans[self.order] * eased(capacity))
        if problem.hub_capacity is not None:
            limits = problem.places.capacity[self.order]
            room = np.minimum(room, eased(limits) - demand)
        if self.is_closed or not (room < demand.sum()).any():
            return np.zeros(self.customers), np.zeros(len(demand))
        return demand[: self.customers] / demand.mean(), room / demand.mean()

    def caps(self, low: np.ndarray, room: np.ndarray, worst: float) -> np.ndarray:
        """By hub, the most steps of a route in a design of a box; -1 where it cannot be a hub.

        Less half of `worst`, each node's reach is at least `low`, and `room` limits each radius.
        """
        half = (worst - self.offset) / 2
        reach = np.maximum(low + half, self.least_reach)
        alone = half + self.sorting / 2
        radius = np.minimum(
            np.where(reach <= alone * (1 + 1e-9), alone, 2 * half - reach), room + half
        )
        length = np.minimum(radius - self.sorting, self.longest) + 1e-9 * worst
        return (
            np.where(length >= 0, np.floor(length.clip(0, half * 2) / self.step), -1)
            .clip(max=self.steps)
            .astype(np.int64)
        )


def _customers_first(legs: np.ndarray) -> tuple[np.ndarray, int]:
    """Nodes picked farthest first, until the next is within a step of one. Only they need cover."""
    apart = np.minimum(legs, legs.T)
    chosen = [int(apart.sum(axis=1).argmax())]
    distance = apart[chosen[0]].copy()
    while len(chosen) < _MOST_CUSTOMERS and distance.max() >= 1:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, apart[chosen[-1]])
    return np.r_[chosen, np.delete(np.arange(len(legs)), chosen)].astype(np.int64), len(chosen)

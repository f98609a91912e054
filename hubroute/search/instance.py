"""A problem as the kernels take it."""

import math
from functools import cached_property

import numpy as np

from hubroute.core.frozen import read_only
from hubroute.core.problem import Problem, drives_backward, promise
from hubroute.core.sites import Sites
from hubroute.search.crew import Crew
from hubroute.search.kernels.anneal import Terrain
from hubroute.search.kernels.exact import shortest_paths
from hubroute.search.kernels.plan import CLOSED, MIRROR, REVERSE, Rules

_NEIGHBOURS = 48


class Instance:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sites = sites = Sites(problem)
        times = problem.network.values
        self.days, self.nodes = times.shape[:2]
        is_link = np.isfinite(times)
        # A valid delivery has fewer than 2n legs.
        no_link = 4 * self.nodes * (float(times.max(where=is_link, initial=0)) or 1.0)
        self.times = times if is_link.all() else read_only(np.minimum(times, no_link))
        # Every scenario of a valid design has a worst time below this.
        self.ceiling = min(no_link, math.nextafter(promise(problem), math.inf))
        open_kind = REVERSE if drives_backward(problem) else MIRROR
        self.rules = Rules(
            nodes=self.nodes,
            hubs=problem.hubs,
            width=int(min(sites.fleet[sites.eligible].max(), max(sites.stops, 2))),
            kind=CLOSED if problem.routes == "closed" else open_kind,
            alpha=problem.alpha,
            idle=problem.idle_vehicles,
            max_stops=max(1, sites.longest_route()),
            no_link=no_link,
            fleet=sites.fleet.astype(np.int64),
        )
        self.free_sites = np.flatnonzero(sites.eligible & ~sites.fixed)
        self.free_hubs = problem.hubs - int(sites.fixed.sum())
        self.hub_sets = math.comb(len(self.free_sites), self.free_hubs)
        self.typical = self.times[0]
        if self.days > 1:
            count = is_link.sum(axis=0)
            total = times.sum(axis=0, where=is_link)
            self.typical = np.where(count, total / np.maximum(count, 1), no_link)
        self.terrain, self.leg_time = self._survey_terrain()
        self._shortest: np.ndarray | None = None

    def _survey_terrain(self) -> tuple[Terrain, float]:
        """Each node's neighbours, and the time of a usual leg, which sets the temperature."""
        apart = np.minimum(self.typical, self.typical.T)
        np.fill_diagonal(apart, -1)
        count = min(self.nodes, _NEIGHBOURS)
        near = np.argpartition(apart, count - 1)[:, :count]
        near = np.take_along_axis(
            near, np.take_along_axis(apart, near, 1).argsort(kind="stable"), 1
        )
        legs = np.take_along_axis(apart, near[:, 1:4], 1)
        legs = legs[(legs > 0) & (legs < self.rules.no_link)]
        # The median guards against a huge number that stands for a missing link.
        usual = min(legs.mean(), 10 * np.median(legs)) if legs.size else self.rules.no_link / 100
        movable = self.sites.eligible & ~self.sites.fixed
        return Terrain(near.astype(np.uint32), movable), float(usual)

    @cached_property
    def extremes(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each link takes."""
        return self.times.min(axis=0), self.times.max(axis=0)

    @property
    def shortest_paths_work(self) -> int:
        """What the shortest paths would still cost, in the units of the branch and bound."""
        return 0 if self._shortest is not None else self.days * self.nodes**3 // 8

    def shortest(self, crew: Crew) -> np.ndarray | None:
        """Shortest paths in every scenario, or None if time ran out first."""
        if self._shortest is None:
            paths = np.empty(self.times.shape)
            step = -(-self.days // crew.lanes)
            parts = [slice(start, start + step) for start in range(0, self.days, step)]
            crew.map(lambda part: shortest_paths(self.times[part], paths[part], crew.stop), parts)
            self._shortest = None if crew.stop[0] else paths
        return self._shortest

    def unrouted(self, hubs: np.ndarray) -> np.ndarray:
        """A row of successors with these hubs and every other node loose."""
        successor = np.full(self.nodes, -1, np.int32)
        successor[hubs] = hubs
        return successor

    def random_hubs(self, rng: np.random.Generator) -> np.ndarray | None:
        """Hubs whose vehicles fit the stops, or None if a few tries find none."""
        sites = rng.permutation(self.free_sites)
        for _ in range(200):
            hubs = np.concatenate([np.flatnonzero(self.sites.fixed), sites[: self.free_hubs]])
            if not (surplus := self.fleet_surplus(hubs)):
                return hubs
            if self.hub_sets == 1:
                break
            old, new = rng.integers(self.free_hubs), rng.integers(self.free_hubs, len(sites))
            if (self.rules.fleet[sites[old]] - self.rules.fleet[sites[new]]) * surplus > 0:
                sites[[old, new]] = sites[[new, old]]
        return None

    def fleet_surplus(self, hubs: np.ndarray) -> int:
        """1 if these hubs have too many vehicles for the stops, -1 if too few, else 0."""
        vehicles, stops = self.rules.fleet[hubs].sum(), self.sites.stops
        if vehicles * self.rules.max_stops < stops:
            return -1
        return int(vehicles > stops and not self.rules.idle)


def hubs_of(successor: np.ndarray) -> np.ndarray:
    return np.flatnonzero(successor == np.arange(len(successor)))

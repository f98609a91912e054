"""Lower bounds on each scenario's worst time that hold whatever the hubs."""

from collections.abc import Iterable

import numpy as np

from hubroute.core.frozen import read_only
from hubroute.core.risk import shares
from hubroute.search.crew import Crew
from hubroute.search.draft import Draft
from hubroute.search.instance import Instance
from hubroute.search.kernels.plan import CLOSED, MIRROR
from hubroute.search.kernels.relax import Center, paths_from, refute_center, spanning_edges

_LARGEST_SAMPLE = 64
_BISECTIONS = 8
# Keeps a bound valid when its sums round the other way than a route's.
_SAFETY = 1 - 1e-13


def forest_bounds(instance: Instance) -> np.ndarray:
    """The routes span the nodes with p trees, and a delivery rides two routes of mean length.

    That is the longest route twice; or, for closed tours, some vehicle and the next in turn.
    """
    edges, scratch = np.empty((instance.days, instance.nodes)), np.empty(instance.nodes, bool)
    spanning_edges(instance.times, instance.sites.fixed.copy(), scratch, edges)
    forest = np.sort(edges, axis=1)[:, : instance.nodes - instance.free_hubs].sum(axis=1)
    vehicles = min(instance.sites.fleet_range()[1], instance.sites.stops)
    return _SAFETY * 2 * forest / max(vehicles, 2 if instance.rules.kind == CLOSED else 1)


def center_bound(
    instance: Instance, times: np.ndarray, known: float, goal: float, work: int, stop: np.ndarray
) -> float:
    """Raise `known` toward `goal` by the p-hub center problem: a vehicle for each node."""
    nodes = instance.nodes
    size = int(min(nodes, np.clip(work // nodes**2, 2 * instance.rules.hubs + 4, _LARGEST_SAMPLE)))
    center, start = _center(instance, times, min(size, _LARGEST_SAMPLE), stop)
    budget = 50 + work // (_BISECTIONS * 3 * start.size)
    limit = goal * (1 - 1e-9)
    for _ in range(_BISECTIONS):
        if known > limit or stop[0]:
            break
        center.allowed[0], center.users[:] = start, instance.sites.fixed
        center.least_excess[0] = np.inf
        if refute_center(center, limit, budget, stop):
            known = max(known, _SAFETY * center.least_excess[0])
        else:
            goal = limit
        limit = (known + goal) / 2
    return min(known, instance.rules.no_link)


def _center(
    instance: Instance, times: np.ndarray, size: int, stop: np.ndarray
) -> tuple[Center, np.ndarray]:
    """The relaxation on nodes picked farthest first, and the hubs that each may use."""
    rules, nodes, sites = instance.rules, instance.nodes, instance.sites
    inbound, outbound = np.zeros((2, size, nodes))
    backward = times if rules.kind == MIRROR else read_only(np.ascontiguousarray(times.T))
    sample, apart, scratch = np.zeros(size, np.int64), times.sum(axis=1), np.empty(nodes, bool)
    for i in range(size):
        sample[i] = apart.argmax()
        if not stop[0]:
            paths_from(times, sample[i], inbound[i], scratch)
            outbound[i] = inbound[i]
            if rules.kind != MIRROR:
                paths_from(backward, sample[i], outbound[i], scratch)
        apart = np.minimum(apart if i else np.inf, inbound[i] + outbound[i])
        apart[sample[i]] = -1
    start = np.where(sites.fixed[sample, None], sample[:, None] == np.arange(nodes), sites.eligible)
    center = Center(
        inbound=inbound,
        outbound=outbound,
        link=np.where(times < rules.no_link, rules.alpha * times, times),
        shared=np.ascontiguousarray(inbound[:, sample]),
        closed=rules.kind == CLOSED,
        hubs=rules.hubs,
        allowed=np.zeros((size + 1, size, nodes), bool),
        users=np.zeros(nodes, np.int64),
        taken=np.zeros(nodes, bool),
        choices=np.zeros((size + 1, 2), np.int64),
        least_excess=np.zeros(1),
    )
    return center, start


class Floors:
    """`values[s]` is at most the worst time of scenario s in any design."""

    def __init__(self, instance: Instance, crew: Crew) -> None:
        self._instance, self._crew = instance, crew
        self.values = forest_bounds(instance)
        self._attempts = np.zeros(instance.days)

    def run(self, best: Draft | None, work: int) -> None:
        """Try the scenarios where a better bound would count most, for about `work` in all."""
        instance, crew = self._instance, self._crew
        goals = np.full(instance.days, instance.ceiling)
        if best:
            goals = np.minimum(goals, best.values)
        if instance.days > 1 and not self._attempts.any():
            quickest = read_only(instance.extremes[0])
            self.values = np.maximum(
                self.values, self._raise([quickest], [0.0], [goals.min()], work)
            )
        is_sum = instance.problem.risk != "worst"
        gain = shares(instance.problem, goals) * (goals - self.values) if is_sum else goals
        count = 4 * crew.lanes if is_sum else crew.lanes // 2
        days = np.argsort(-gain / (1 + self._attempts), kind="stable")[:count]
        self._attempts[days] += 1
        known = self.values[days] if is_sum else np.full(len(days), self.values.max())
        found = self._raise([instance.times[day] for day in days], known, goals[days], work)
        self.values[days] = np.where(found > known, found, self.values[days])

    def _raise(
        self, matrices: list[np.ndarray], known: Iterable[float], goals: Iterable[float], work: int
    ) -> np.ndarray:
        each, stop = work // len(matrices), self._crew.stop

        def attempt(task: tuple[np.ndarray, float, float]) -> float:
            return task[1] if stop[0] else center_bound(self._instance, *task, each, stop)

        return np.array(self._crew.map(attempt, zip(matrices, known, goals, strict=True)))

"""Lower bounds on each scenario's worst time that hold whatever the hubs."""

from collections.abc import Iterable

import numpy as np

from hubroute.core.jit.graphs import shortest_paths, spanning_tree
from hubroute.core.problem.risk import time_risk
from hubroute.core.util.frozen import read_only
from hubroute.search.candidate import Candidate
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.hub_center import Center, refute_center
from hubroute.search.params import EXACT
from hubroute.search.workers import Workers

# Keeps a bound valid when its sums round the other way than a route's.
_SAFETY = 1 - 1e-13


def forest_bounds(instance: Instance) -> np.ndarray:
    """The routes span the nodes with p trees, and a delivery rides two routes of mean length.

    That is the longest route twice; or, for closed tours, some vehicle and the next in turn.
    """
    places = instance.places
    data = instance.data
    nodes = instance.nodes
    sorting = data.sort_time[places.eligible].min()
    if instance.problem.sites:  # The routes need not span those.
        return np.full(instance.scenarios, _SAFETY * sorting)
    edges = spanning_tree(instance.times, np.where(places.fixed, 0.0, np.inf))[1]
    forest = np.sort(edges, axis=1)[:, : nodes - data.hubs + len(instance.fixed_hubs)].sum(axis=1)
    forest += max(0.0, data.stop_time.sum() - places.sums(data.stop_time, data.hubs).most)
    vehicles = max(min(places.most_vans, places.stops), instance.problem.route_kind.fewest_vans, 1)
    return _SAFETY * (2 * forest / vehicles + sorting)


def center_bound(
    instance: Instance, day: int | None, known: float, goal: float, work: int, stop: np.ndarray
) -> float:
    """Raise `known` toward `goal` by the p-hub center problem (Kara and Tansel, 2000).

    With no `day`, it takes each link at its quickest, which bounds every scenario.
    """
    nodes = instance.nodes
    size = int(
        min(
            instance.places.towns,
            np.clip(work // nodes**2, 2 * instance.data.hubs + 4, EXACT.center_sample),
        )
    )
    center, start = center_relaxation(instance, day, min(size, EXACT.center_sample), stop)
    work_limit = 50 + work // (EXACT.center_bisections * 3 * start.size)
    limit = goal * (1 - 1e-9)
    for _ in range(EXACT.center_bisections):
        if known > limit or stop[0]:
            break
        center.allowed[0] = start
        center.users[:] = instance.places.fixed
        center.least_excess[0] = np.inf
        if refute_center(center, limit, work_limit, stop):
            known = max(known, _SAFETY * center.least_excess[0])
        else:
            goal = limit
        limit = (known + goal) / 2
    return min(known, instance.data.no_link)


def center_relaxation(
    instance: Instance, day: int | None, size: int, stop: np.ndarray
) -> tuple[Center, np.ndarray]:
    """The relaxation on towns picked farthest first, and the hubs that each may use."""
    data = instance.data
    nodes = instance.nodes
    places = instance.places
    if day is None:
        times = read_only(instance.times.min(axis=0))
        links = read_only(instance.links.min(axis=0))
    else:
        times = instance.times[day]
        links = instance.links[day]
    link = instance.problem.line_haul.least_links(links, stop) + data.sort_time[:, None]
    link += data.sort_time * (1 - np.eye(nodes))
    inbound, outbound = np.zeros((2, size, nodes))
    if instance.problem.route_kind.is_mirrored:
        backward = times
    else:
        backward = read_only(np.ascontiguousarray(times.T))
    sample = np.zeros(size, np.int64)
    apart = np.where(places.is_town, times.sum(axis=1), -1)
    for i in range(size):
        sample[i] = apart.argmax()
        inbound[i] = outbound[i] = shortest_paths(times, sample[[i]], stop)[0]
        if not instance.problem.route_kind.is_mirrored:
            outbound[i] = shortest_paths(backward, sample[[i]], stop)[0]
        if i == 0:
            apart = np.where(places.is_town, np.inf, -1)
        apart = np.minimum(apart, inbound[i] + outbound[i])
        apart[sample[i]] = -1
    start = np.where(
        places.fixed[sample, None], sample[:, None] == np.arange(nodes), places.eligible
    )
    stop_time = data.stop_time[sample, None] * (sample[:, None] != np.arange(nodes))
    center = Center(
        inbound=inbound + stop_time,
        outbound=outbound + stop_time,
        link=link,
        shared=np.ascontiguousarray(inbound[:, sample]),
        closed=not instance.problem.route_kind.pairs_with_itself,
        hubs=data.hubs,
        allowed=np.zeros((size + 1, size, nodes), bool),
        users=np.zeros(nodes, np.int64),
        taken=np.zeros(nodes, bool),
        choices=np.zeros((size + 1, 2), np.int64),
        least_excess=np.zeros(1),
    )
    return center, start


class RootBounds:
    """`values[s]` is at most the worst time of scenario s in any design."""

    def __init__(self, instance: Instance, workers: Workers) -> None:
        self._instance = instance
        self._workers = workers
        self.values = forest_bounds(instance)
        self._attempts = np.zeros(instance.scenarios)

    def run(self, best: Candidate | None, work: int) -> None:
        """Try the scenarios where a better bound would count most, for about `work` in all."""
        instance = self._instance
        workers = self._workers
        goals = np.full(instance.scenarios, instance.deadline)
        if best and not best.violation:
            if not instance.time_weight:
                return
            times = best.values
            if not instance.is_linked:
                times = (best.values - instance.least_price) / instance.time_weight
            goals = np.minimum(goals, times)
        if instance.scenarios > 1 and not self._attempts.any():
            self.values = np.maximum(self.values, self._raise([None], [0.0], [goals.min()], work))
        is_sum = instance.problem.risk != "worst"
        if is_sum:
            gain = time_risk(instance.problem).shares(goals) * (goals - self.values)
            count = 4 * workers.task_count
        else:
            gain = goals
            count = workers.task_count // 2
        days = np.argsort(-gain / (1 + self._attempts), kind="stable")[:count]
        self._attempts[days] += 1
        if is_sum:
            known = self.values[days]
        else:
            known = np.full(len(days), self.values.max())
        found = self._raise(days.tolist(), known, goals[days], work)
        self.values[days] = np.where(found > known, found, self.values[days])

    def _raise(
        self, days: list[int | None], known: Iterable[float], goals: Iterable[float], work: int
    ) -> np.ndarray:
        """Better bounds for these scenarios, each between its `known` bound and its goal."""
        each = work // len(days)
        stop = self._workers.stop

        def attempt(task: tuple[int | None, float, float]) -> float:
            """One scenario's bound, or the known one if time is up."""
            if stop[0]:
                return task[1]
            return center_bound(self._instance, *task, each, stop)

        return np.array(self._workers.map(attempt, zip(days, known, goals, strict=True)))

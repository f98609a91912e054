"""The proof: every hub set in turn is shown unable to beat the best design, or replaces it."""

from collections.abc import Callable

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate, from_rows, row_length
from hubroute.search.exact.routes import tree_arguments
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.hub_sets import (
    BETWEEN_SETS,
    CURSOR,
    FINISHED,
    PAUSED,
    SCREENED,
    HubSets,
    branch_and_bound,
)
from hubroute.search.kernels.exact.tree import Matrices
from hubroute.search.params import EXACT
from hubroute.search.workers import Workers

Cutoff = Callable[[float], float]  # From a design's objective, what another must beat to count.


class _Subtree:
    """Every n-th hub set, and how far along them the proof is."""

    def __init__(self, instance: Instance, number: int, stride: int, guide: np.ndarray) -> None:
        self._instance = instance
        self._number = number
        self._stride = stride
        self._guide = guide
        self._counts = list(instance.places.counts)
        self.finished = False
        self.sets = self.work = 0
        self._next_count()

    def _next_count(self) -> None:
        """Begin on the hub sets of the next size."""
        instance = self._instance
        guide = self._guide
        hubs = self._counts.pop()
        self._tree = tree_arguments(instance, hubs)
        picks = np.arange(hubs - len(instance.fixed_hubs))
        plans = instance.plans
        shares = np.zeros(0)
        if instance.is_sum:
            shares = instance.shares(guide)
        self._sets = HubSets(
            sites=instance.free_sites,
            picks=picks,
            hubs=np.concatenate([picks, instance.fixed_hubs]),
            order=np.argsort(-guide, kind="stable"),
            shares=shares,
            least=np.zeros(plans),
            values=np.zeros(plans),
            successors=np.zeros((plans, row_length(instance, hubs)), np.int32),
            cursor=np.zeros(1, CURSOR),
        )
        self._sets.cursor["skip"] = self._number
        self._sets.cursor["stride"] = self._stride

    def advance(
        self,
        matrices: Matrices,
        least: np.ndarray,
        limit: float,
        cutoff: Cutoff,
        work: int,
        stop: np.ndarray,
    ) -> Candidate | None:
        """Go on for `work`, and return the best design that beat `limit`."""
        instance = self._instance
        best = None
        work_limit = self.work + work
        while True:
            sets = self._sets
            state = self._tree.tree.state
            sets.least[:] = least
            state["work"] = self.work
            sets.cursor["sets"] = self.sets
            outcome = branch_and_bound(
                *self._tree, sets, matrices, limit, instance.ceiling, work_limit, stop
            )
            self.work = int(state["work"][0])
            self.sets = int(sets.cursor["sets"][0])
            if outcome == FINISHED and self._counts:
                self._next_count()
            elif outcome in (PAUSED, FINISHED):
                self.finished = outcome == FINISHED
                return best
            elif outcome == SCREENED:  # The bounds are the best guess at the scenarios of the tail.
                sets.shares[:] = instance.shares(sets.values)
                sets.order[:] = np.argsort(-sets.values, kind="stable")
                sets.cursor["value"] = value = sets.shares @ sets.values
                if value >= limit:
                    sets.cursor["phase"] = BETWEEN_SETS
            elif instance.combine(sets.values) < limit:
                design = from_rows(instance, sets.successors)
                best = as_candidate(instance, design, sets.values.copy())
                limit = cutoff(best.objective)


class BranchAndBound:
    """Once `finished`, no design is below the `cutoff` of the best one seen."""

    def __init__(self, instance: Instance, workers: Workers, cutoff: Cutoff) -> None:
        self._instance = instance
        self._workers = workers
        self._cutoff = cutoff
        self._subtrees: list[_Subtree] = []
        self._latest_work_a_set = 0.0

    @property
    def finished(self) -> bool:
        """Whether every hub set has been dealt with."""
        return bool(self._subtrees) and all(subtree.finished for subtree in self._subtrees)

    def _progress(self) -> tuple[int, int]:
        """The hub sets that are done with, and all the work."""
        done = sum(max(part.sets - (not part.finished), 0) for part in self._subtrees)
        return done, sum(part.work for part in self._subtrees)

    def share(self) -> float:
        """How much work the proof deserves, for each unit of the heuristic's."""
        if self._instance.budget:  # It knows only the normal day.
            return 0.0
        instance = self._instance
        workers = self._workers
        has_many_vans = instance.problem.fleet.is_unlimited and instance.data.max_stops > 1
        is_large = instance.places.stops > EXACT.stops_in_reach
        if is_large and has_many_vans and not instance.time_weight:
            return 0.0  # Hub sets that are refuted by their rents alone would make it seem near.
        done, work = self._progress()
        begun = done + sum(not part.finished for part in self._subtrees)
        work_a_set = instance.nodes**2
        if begun:
            work_a_set = work // begun
        left = instance.hub_sets * work_a_set
        most = np.inf
        if instance.places.stops > EXACT.stops_in_reach:  # Or the clock would change the answer.
            lately = min(instance.hub_sets - done, 2**200) * self._latest_work_a_set
            left = max(left, int(lately))
            if lately > EXACT.work_a_second * workers.threads * workers.clock.remaining:
                most = EXACT.share_when_late
        return min(next((share for limit, share in EXACT.shares if left <= limit), 0.0), most)

    def run(self, best: Candidate | None, least: np.ndarray, work: int) -> list[Candidate | None]:
        """Go on for `work` in each subtree, and return any better designs."""
        instance = self._instance
        workers = self._workers
        if self._subtrees and not work:
            work = EXACT.least_work
        if not work or instance.shortest_paths_work > work * workers.task_count:
            return []
        matrices = instance.matrices(workers)
        if matrices is None:
            return []
        if not self._subtrees:
            count = min(workers.task_count, instance.hub_sets)
            if best:
                guide = best.values
            else:
                guide = least
            self._subtrees = [_Subtree(instance, number, count, guide) for number in range(count)]
        limit = np.inf
        if best and not best.violation:
            limit = self._cutoff(best.objective)
        busy = [subtree for subtree in self._subtrees if not subtree.finished]
        each = work * len(self._subtrees) // len(busy)
        before = self._progress()
        found = workers.map(
            lambda part: part.advance(matrices, least, limit, self._cutoff, each, workers.stop),
            busy,
        )
        done, spent = np.subtract(self._progress(), before)
        # Where no set was finished, the work so far says little, and the number of stops more.
        doublings = min((instance.places.stops - EXACT.stops_in_reach) / EXACT.stops_to_double, 99)
        if done:
            self._latest_work_a_set = spent / done
        else:
            self._latest_work_a_set = spent / len(busy) * 2**doublings
        return found

"""The proof: every hub set in turn is shown unable to beat the best design, or replaces it."""

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.instance import Instance
from hubroute.search.kernels.exact.hub_sets import (
    BETWEEN_SETS,
    CURSOR,
    FINISHED,
    PAUSED,
    SCREENED,
    HubSetCursor,
    search_hub_sets,
)
from hubroute.search.kernels.exact.tree import Matrices, new_tree
from hubroute.search.workers import Workers

# The proof's work for each unit of the heuristic's, by the work that it seems to have left.
_SHARES = ((1e11, 6.0), (1e12, 1.0), (1e14, 0.1), (1e17, 0.01))
# A few times what a core does, so that only a proof that is far too slow counts as late.
_WORK_A_SECOND, _SHARE_WHEN_LATE = 600_000_000, 0.1
# Beyond these stops, the work that one hub set may need doubles with every few more.
STOPS_IN_REACH, _STOPS_TO_DOUBLE = 28, 1.5
_GLANCE = 2_000_000  # Enough to notice that a better design has made a hopeless proof easy.


class _Subtree:
    """Every n-th hub set, and how far along them the proof is."""

    def __init__(self, instance: Instance, number: int, stride: int, guide: np.ndarray) -> None:
        self._instance, self._number, self._stride, self._guide = instance, number, stride, guide
        self._counts = list(instance.sites.counts)
        self.finished = False
        self.sets = self.work = 0
        self.stuck_work = 0  # Of the latest calls, which never left one hub set.
        self._next_count()

    def _next_count(self) -> None:
        instance, guide = self._instance, self._guide
        self._rules = data = instance.data._replace(hubs=self._counts.pop())
        self._tree, self._scales = new_tree(data), instance.scales(data)
        picks = np.arange(data.hubs - len(instance.fixed_hubs))
        self._sweep = HubSetCursor(
            sites=instance.free_sites,
            picks=picks,
            hubs=np.concatenate([picks, instance.fixed_hubs]),
            order=np.argsort(-guide, kind="stable"),
            shares=instance.shares(guide) if instance.is_sum else np.zeros(0),
            least=np.zeros(instance.plans),
            values=np.zeros(instance.plans),
            successors=np.zeros((instance.plans, instance.nodes), np.int32),
            cursor=np.zeros(1, CURSOR),
        )
        self._sweep.cursor["skip"], self._sweep.cursor["stride"] = self._number, self._stride

    def advance(
        self,
        matrices: Matrices,
        root_bounds: np.ndarray,
        cutoff: float,
        margin: float,
        work: int,
        stop: np.ndarray,
    ) -> Candidate | None:
        """Go on for `work`, and return the best design that beat `cutoff`."""
        instance, best, budget = self._instance, None, self.work + work
        first_set, first_work = max(self.sets, 1), self.work - self.stuck_work
        while True:
            sweep, state = self._sweep, self._tree.state
            sweep.least[:], state["work"], sweep.cursor["sets"] = root_bounds, self.work, self.sets
            outcome = search_hub_sets(
                self._rules, self._tree, self._scales, sweep, matrices,
                cutoff, instance.ceiling, budget, stop,
            )  # fmt: skip
            self.work, self.sets = int(state["work"][0]), int(sweep.cursor["sets"][0])
            if outcome == FINISHED and self._counts:
                self._next_count()
                continue
            if outcome in (PAUSED, FINISHED):
                self.finished = outcome == FINISHED
                is_stuck = self.sets == first_set and not self.finished
                self.stuck_work = (self.work - first_work) * is_stuck
                return best
            if outcome == SCREENED:
                self._reweigh(cutoff)
                continue
            candidate = as_candidate(instance, sweep.successors.copy(), sweep.values.copy())
            if candidate.objective < cutoff:
                best, cutoff = candidate, candidate.objective * margin

    def _reweigh(self, cutoff: float) -> None:
        """Which scenarios make up the tail depends on the hubs; their bounds are the best guess."""
        sweep = self._sweep
        sweep.shares[:] = self._instance.shares(sweep.values)
        sweep.order[:] = np.argsort(-sweep.values, kind="stable")
        sweep.cursor["value"] = value = sweep.shares @ sweep.values
        if value >= cutoff:
            sweep.cursor["phase"] = BETWEEN_SETS


class BranchAndBound:
    """Once `finished`, no design is better than `margin` times the best one seen."""

    def __init__(self, instance: Instance, workers: Workers, margin: float) -> None:
        self._instance, self._workers, self._margin = instance, workers, margin
        self._subtrees: list[_Subtree] = []
        self._latest_work_a_set = 0

    @property
    def finished(self) -> bool:
        return bool(self._subtrees) and all(task_number.finished for task_number in self._subtrees)

    def _progress(self) -> tuple[int, int]:
        return sum(task_number.sets for task_number in self._subtrees), sum(
            task_number.work for task_number in self._subtrees
        )

    def share(self) -> float:
        """How much work the proof deserves, for each unit of the heuristic's."""
        instance, workers, (sets, work) = self._instance, self._workers, self._progress()
        left = instance.hub_sets * (work // sets if sets else instance.nodes**2)
        if instance.sites.stops <= STOPS_IN_REACH:  # The clock must not change such a run's answer.
            return _share_for(left)
        doublings = min((instance.sites.stops - STOPS_IN_REACH) / _STOPS_TO_DOUBLE, 99)
        left += int(sum(task_number.stuck_work for task_number in self._subtrees) * 2**doublings)
        at_latest_rate = (instance.hub_sets - sets) * self._latest_work_a_set
        is_late = at_latest_rate > _WORK_A_SECOND * workers.threads * workers.clock.remaining
        return min(_share_for(left), _SHARE_WHEN_LATE if is_late else np.inf)

    def run(
        self, best: Candidate | None, root_bounds: np.ndarray, work: int
    ) -> list[Candidate | None]:
        """Go on for `work` in each lane, and return any better designs."""
        instance, workers = self._instance, self._workers
        work = work or _GLANCE * bool(self._subtrees)
        if not work or instance.shortest_paths_work > work * workers.task_count:
            return []
        if (matrices := instance.matrices(workers)) is None:
            return []
        if not self._subtrees:
            count, guide = (
                min(workers.task_count, instance.hub_sets),
                best.values if best else root_bounds,
            )
            self._subtrees = [_Subtree(instance, number, count, guide) for number in range(count)]
        cutoff = best.objective * self._margin if best and not best.violation else np.inf
        busy = [task_number for task_number in self._subtrees if not task_number.finished]
        work = work * len(self._subtrees) // len(busy)

        def advance(task_number: _Subtree) -> Candidate | None:
            return task_number.advance(
                matrices, root_bounds, cutoff, self._margin, work, workers.stop
            )

        sets_before, work_before = self._progress()
        candidates = workers.map(advance, busy)
        sets, work = self._progress()
        self._latest_work_a_set = (work - work_before) // max(sets - sets_before, len(busy))
        return candidates


def _share_for(work_left: int) -> float:
    return next((share for most, share in _SHARES if work_left <= most), 0.0)

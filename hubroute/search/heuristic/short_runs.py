"""Choose hubs for the share that is late, by very many short runs.

That share falls in steps, as whole routes come within the deadline. The best hubs fit several such
steps at once. A long run settles on its hubs while the ramps still hide the steps, so its length
is wasted. Short runs try far more hubs, and each is judged on the true share.
"""

from collections import Counter

import numpy as np

from hubroute.core.design.design import Design
from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.constraints.linear import Feature
from hubroute.search.heuristic.annealing import Annealed, cooling_for, improve
from hubroute.search.heuristic.multistart import Multistart, hub_key, is_large
from hubroute.search.instance import Instance
from hubroute.search.params import COOLING, EXACT, SHORT_RUNS, log_uniform
from hubroute.search.workers import Workers


def wants_short_runs(instance: Instance) -> bool:
    """Whether hubs are to be chosen, on one matrix, for lateness and no price on driving."""
    scaling = instance.scaling
    if scaling is None or scaling.drive_rate or instance.scenarios > 1 or instance.budget:
        return False
    has_choice = instance.hub_sets > 1 and instance.places.stops > EXACT.stops_in_reach
    counts_late = Feature.LATE in scaling.linear.objective.terms.kind
    return has_choice and counts_late and not is_large(instance)


class ShortRuns(Multistart):
    """A multistart with a large pool, which spends a long round on many short runs.

    A member counts as a little worse with each run that starts from it, so the runs move on once
    the hubs around the best are used up.
    """

    _pool_size = SHORT_RUNS.pool

    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        super().__init__(instance, workers, rng)
        self._uses: Counter[bytes] = Counter()  # By hub set.

    def run(self, steps: int) -> None:
        """One round, which takes about `steps` for each of the workers' tasks."""
        workers = self._workers
        length = SHORT_RUNS.steps * self._instance.places.stops
        if steps < length or not self._pool:
            super().run(steps)
            return
        for _ in range(round(steps / length)):
            if workers.clock.expired:
                return
            tasks = [(*self._next_parent(), rng) for rng in self._rng.spawn(workers.task_count)]
            self.offer(*workers.map(lambda task: self._short_run(*task, length), tasks))

    def _next_parent(self) -> tuple[Design, int]:
        """The design to start a run from, and how many have started from its hubs before."""

        def standing(member: Candidate) -> tuple[float, float]:
            """Its rank, made worse by its uses."""
            uses = self._uses[hub_key(member.design)]
            return member.violation, member.objective * (1 + SHORT_RUNS.loss_a_use * uses)

        design = min(self._pool, key=standing).design
        uses = self._uses[hub_key(design)]
        self._uses[hub_key(design)] += 1
        return design, uses

    def _short_run(
        self, design: Design, uses: int, rng: np.random.Generator, steps: int
    ) -> Candidate | None:
        """One run. It holds the hubs, or begins by swapping a few, or lets them move freely."""
        instance = self._instance
        heat = log_uniform(rng, *SHORT_RUNS.heats)
        if uses % SHORT_RUNS.uses_a_held_run == 0:
            found = self._cool(design, rng, SHORT_RUNS.held_length * steps, heat, False)
        elif rng.random() < SHORT_RUNS.shift_rate:
            for _ in range(rng.integers(SHORT_RUNS.most_shifts) + 1):
                design = self._shift_hubs(design, rng)
            # The new hubs are held at first, or the run would only move them back.
            routed = self._cool(instance.unrouted(design.hubs), rng, steps // 2, heat, False)
            found = self._cool(routed.design, rng, steps // 2, COOLING.warm, True)
        else:
            found = self._cool(design, rng, steps, heat, True)
        if np.isinf(found.values[0]):
            return None
        return as_candidate(instance, *found)

    def _cool(
        self, design: Design, rng: np.random.Generator, steps: int, heat: float, moves_hubs: bool
    ) -> Annealed:
        """Anneal, with a random share of ramps at the start."""
        cooling = cooling_for(self._instance, steps, heat, SHORT_RUNS.guide)
        cooling = cooling._replace(
            cold=SHORT_RUNS.warmer_end * cooling.cold,
            blend=rng.uniform(*SHORT_RUNS.blends),
            moves_hubs=moves_hubs,
        )
        return improve(self._instance, cooling, np.arange(1), design, rng, self._workers.stop)

"""The anytime search for hubs: rounds of annealing, restarted from a pool of the best hub sets."""

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.heuristic.annealing import adopt, anneal_plans, cooling_for, improve
from hubroute.search.heuristic.hub_cover import covering_hubs, has_short_routes
from hubroute.search.heuristic.surrogates import Surrogate, Surrogates
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.params import COOLING, EXACT, MULTISTART, log_uniform
from hubroute.search.workers import Workers

Start = tuple[np.ndarray, float]  # One plan, and how hot to anneal it.


class Multistart:
    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        self._instance, self._workers, self._rng = instance, workers, rng
        self._surrogates = Surrogates(instance)
        self._pool: list[Candidate] = []
        self._tried: set[bytes] = set()
        self._steps = 0
        self._suggested: list[np.ndarray] = []

    def suggest(self, hub_sets: list[np.ndarray]) -> None:
        """Hubs to start some tasks of the next round from."""
        allowed = filter(self._instance.allows, hub_sets)
        self._suggested = [hubs for hubs in allowed if np.sort(hubs).tobytes() not in self._tried]

    @property
    def best(self) -> Candidate | None:
        return self._pool[0] if self._pool else None

    @property
    def runners_up(self) -> list[Candidate]:
        return [candidate for candidate in self._pool[1:] if not candidate.violation]

    def adopt(self, successors: np.ndarray) -> Candidate:
        return adopt(self._instance, successors)

    def offer(self, *candidates: Candidate | None) -> None:
        """Keep the best candidate of each of the best few hub sets."""
        ranked = sorted(
            (*self._pool, *filter(None, candidates)), key=lambda candidate: candidate.rank
        )
        by_hubs: dict[bytes, Candidate] = {}
        for candidate in ranked:
            by_hubs.setdefault(_key(candidate.successors[0]), candidate)
        self._tried.update(by_hubs)
        self._pool = list(by_hubs.values())[: MULTISTART.pool]

    def run(self, steps: int) -> None:
        """One round, in which each task anneals for about `steps`."""
        instance, workers, self._steps = self._instance, self._workers, steps
        task_count = max(2, workers.threads) if is_large(instance) else workers.task_count
        tasks = list(enumerate(self._rng.spawn(task_count)))
        if instance.plans == 1:
            self.offer(*workers.map(lambda task: self._restart(*task, steps), tasks))
            return
        contenders = self._pool[:1]
        if instance.hub_sets > 1 or not self._pool:
            found = workers.map(lambda task: self._try_hubs(*task, steps), tasks)
            self.offer(*found)
            newcomers = sorted(filter(None, found), key=lambda candidate: candidate.rank)
            contenders += newcomers[:1]
        for candidate in contenders:
            self.offer(self._refine(candidate, steps))

    def _start(self, task: int, rng: np.random.Generator) -> Start | None:
        """Of four tasks, three restart from the pool unless they have better, and one afresh."""
        instance, pool = self._instance, self._pool
        if task % 4 == 2 and task // 4 < len(self._suggested):
            return instance.unrouted(self._suggested[task // 4])[None], COOLING.warm
        if task % 4 == 1 and has_short_routes(instance):
            routes = pool[0].successors[0] if pool and rng.random() < 0.5 else None
            work = 3 * self._steps * EXACT.work_a_step
            if (hubs := covering_hubs(instance, routes, work, rng, self._workers.stop)) is not None:
                return instance.unrouted(hubs)[None], COOLING.cold
        if pool and task % 4 < 3:
            parent = pool[int(len(pool) * rng.random() ** 2) if task else 0]
            heat = COOLING.hot if is_large(instance) and task == 0 else _some_heat(rng)
            return parent.successors[[parent.values.argmax()]], heat
        hubs = instance.random_hubs(rng)
        return None if hubs is None else (instance.unrouted(hubs)[None], COOLING.hot)

    def _anneal(
        self, start: Start | None, rng: np.random.Generator, steps: int,
        surrogate: Surrogate | None = None,
    ) -> Candidate | None:  # fmt: skip
        """One plan, hubs included."""
        instance = self._instance
        if start is None:
            return None
        has_long_routes = instance.places.stops >= MULTISTART.long_route * instance.places.most_vans
        smooths = (has_long_routes or rng.random() < 0.5) and (
            bool(surrogate) or not instance.share_routes
        )
        guide = log_uniform(rng, *MULTISTART.smoothed_guides if smooths else MULTISTART.guides)
        smoothing = rng.uniform(*MULTISTART.smoothings) * smooths
        cooling = cooling_for(instance, steps, start[1], guide, smoothing)
        cooling, plan = cooling._replace(moves_hubs=instance.hub_sets > 1), np.zeros(1, np.int64)
        values = improve(instance, cooling, plan, start[0], rng, self._workers.stop, surrogate)
        return Candidate(start[0], values, 0.0, values[0]) if np.isfinite(values[0]) else None

    def _restart(self, task: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        instance, start = self._instance, self._start(task, rng)
        if instance.share_routes:
            # A step costs more with each scenario, so most of the way is made on a surrogate.
            slowness = 1 + instance.scenarios / MULTISTART.layers_a_step
            if start and task % 2:
                surrogate = self._surrogates.for_timetable(rng)
                found = self._anneal(start, rng, MULTISTART.surrogate_steps * steps, surrogate)
                start = found and (found.successors, _some_heat(rng))
            # A short run could not mend what a high heat breaks.
            start = start and (start[0], max(start[1] / slowness, COOLING.cold))
            steps = int(steps / slowness)
        padded = self._surrogates.for_late_links(rng) if instance.budget else None
        found = self._anneal(start, rng, steps, padded)
        return found and as_candidate(instance, found.successors, found.values)

    def _try_hubs(self, task: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        """Choose hubs on a surrogate for all scenarios, and race them on the real ones."""
        instance, stop = self._instance, self._workers.stop
        surrogate = self._surrogates.for_hubs(rng)
        if (found := self._anneal(self._start(task, rng), rng, steps, surrogate)) is None:
            return None
        row = found.successors[0]
        if _key(row) in self._tried:
            row = self._shift_hubs(row, rng)
        successors, plans = np.tile(row, (instance.plans, 1)), np.arange(instance.plans)
        brief = cooling_for(instance, steps // instance.plans, COOLING.mild)
        values = improve(instance, brief, plans, successors, rng, stop)
        if np.isinf(values).any():
            return None
        if not instance.is_sum and self.best:
            plans = np.argsort(-values, kind="stable")
            hopeless = MULTISTART.race_margin * self.best.objective
            race = cooling_for(instance, steps // MULTISTART.race_brevity)
            race = race._replace(enough=0.0, hopeless=hopeless)
            rows = successors[plans]
            values[plans] = np.minimum(
                values[plans], improve(instance, race, plans, rows, rng, stop)
            )
            successors[plans] = rows
        return as_candidate(instance, successors, values)

    def _shift_hubs(self, row: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Swap hubs with stops nearby, until that gives a hub set not yet tried."""
        instance = self._instance
        near, movable, *_ = instance.neighbourhood
        for _ in range(MULTISTART.swaps_for_new_hubs):
            old = rng.choice(hubs_of(row))
            new = near[old, int(near.shape[1] * rng.random() ** 3)]
            if movable[old] and movable[new] and row[new] != new:
                swap = np.arange(len(row), dtype=row.dtype)
                swap[[old, new]] = new, old
                moved = swap[row[swap]]
                row = row if instance.fleet_surplus(hubs_of(moved)) else moved
            if _key(row) not in self._tried:
                break
        return row

    def _refine(self, candidate: Candidate, steps: int) -> Candidate:
        """Anneal the scenarios that count, or nearly do."""
        instance = self._instance
        plans = np.argsort(-candidate.values, kind="stable")
        if not instance.is_sum or candidate.violation:
            cooling = cooling_for(instance, steps // MULTISTART.refine_brevity)._replace(enough=0.0)
        else:
            plans = plans[: 2 * np.count_nonzero(instance.shares(candidate.values))]
            cooling = cooling_for(
                instance, 2 * steps * self._workers.task_count // max(len(plans), 8)
            )
        return anneal_plans(instance, self._workers, candidate, plans, cooling, self._rng)


def is_large(instance: Instance) -> bool:
    """Whether a few long runs do better than many short ones."""
    return instance.nodes > MULTISTART.large_network


def _some_heat(rng: np.random.Generator) -> float:
    return log_uniform(rng, COOLING.mild, COOLING.hot)


def _key(successor: np.ndarray) -> bytes:
    return hubs_of(successor).tobytes()

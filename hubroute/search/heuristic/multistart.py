"""The anytime search for hubs: a few good drafts, and rounds of annealing that breed from them."""

import numpy as np

from hubroute.core.util.frozen import read_only
from hubroute.search.candidate import (
    COLD,
    HOT,
    WARM,
    Candidate,
    adopt,
    as_candidate,
    cooling_for,
    improve,
)
from hubroute.search.exact.routes import WORK_PER_STEP, anneal_plans
from hubroute.search.heuristic.hub_cover import covering_hubs, has_short_routes
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.workers import Workers

_POOL = 6
_HUB_RATE = 0.3
_LAYERS_A_STEP = 60
_LONG_ROUTE = 25
_FIRST_DAY = np.zeros(1, np.int64)


class Multistart:
    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        self._instance, self._workers, self._rng = instance, workers, rng
        self._pool: list[Candidate] = []
        self._tried: set[bytes] = set()
        self._steps = 0
        self._suggested: list[np.ndarray] = []

    def suggest(self, hub_sets: list[np.ndarray]) -> None:
        """Hubs to start some lanes of the next round from."""
        instance = self._instance
        fits = (
            h for h in hub_sets if len(h) in instance.sites.counts and not instance.fleet_surplus(h)
        )
        self._suggested = [
            hubs for hubs in fits if _key(instance.unrouted(hubs)) not in self._tried
        ]

    @property
    def best(self) -> Candidate | None:
        return self._pool[0] if self._pool else None

    @property
    def runners_up(self) -> list[Candidate]:
        return [candidate for candidate in self._pool[1:] if not candidate.violation]

    def adopt(self, successors: np.ndarray) -> Candidate:
        return adopt(self._instance, successors)

    def offer(self, *candidates: Candidate | None) -> None:
        """Keep the best draft of each of the best few hub sets."""
        ranked = sorted(
            (*self._pool, *filter(None, candidates)), key=lambda candidate: candidate.rank
        )
        by_hubs: dict[bytes, Candidate] = {}
        for candidate in ranked:
            by_hubs.setdefault(_key(candidate.successors[0]), candidate)
        self._tried.update(by_hubs)
        self._pool = list(by_hubs.values())[:_POOL]

    def run(self, steps: int) -> None:
        """One round, in which each lane anneals for about `steps`."""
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

    def _start(self, task_number: int, rng: np.random.Generator) -> tuple[np.ndarray, float] | None:
        """Routes to begin with, and how hot to anneal them."""
        instance = self._instance
        if task_number % 4 == 2 and task_number // 4 < len(self._suggested):
            return instance.unrouted(self._suggested[task_number // 4])[None], WARM
        if task_number % 4 == 1 and has_short_routes(instance):
            routes = self._pool[0].successors[0] if self._pool and rng.random() < 0.5 else None
            hubs = covering_hubs(
                instance, routes, self._steps * WORK_PER_STEP * 3, rng, self._workers.stop
            )
            if hubs is not None:
                return instance.unrouted(hubs)[None], COLD
        if self._pool and (task_number % 4 < 3):
            parent = self._pool[int(len(self._pool) * rng.random() ** 2) if task_number else 0]
            cooler = 0.0 if is_large(instance) and task_number == 0 else rng.random()
            return parent.successors[[parent.values.argmax()]], HOT * 0.1**cooler
        hubs = self._instance.random_hubs(rng)
        return None if hubs is None else (self._instance.unrouted(hubs)[None], HOT)

    def _anneal_hubs(
        self,
        start: tuple[np.ndarray, float] | None,
        rng: np.random.Generator,
        steps: int,
        surrogate: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> tuple[np.ndarray, np.ndarray] | None:
        instance = self._instance
        if start is None:
            return None
        rows, heat = start
        is_balanced = has_long_routes(instance) or rng.random() < 0.5
        guide, balance = rng.uniform(0.1, 0.25 if is_balanced else 0.4), rng.uniform(1, 3)
        cooling = cooling_for(instance, steps, heat, guide, balance * is_balanced)
        cooling = cooling._replace(hub_rate=_HUB_RATE if instance.hub_sets > 1 else 0.0)
        values = improve(instance, cooling, _FIRST_DAY, rows, rng, self._workers.stop, surrogate)
        return (rows, values) if np.isfinite(values[0]) else None

    def _restart(self, task_number: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        instance = self._instance
        if not instance.is_timetable:
            found = self._anneal_hubs(self._start(task_number, rng), rng, steps)
            return found and as_candidate(instance, *found)
        # A step costs more with each scenario, so most of the way is made on a stand-in for them.
        start = self._start(task_number, rng)
        slowness = 1 + instance.scenarios / _LAYERS_A_STEP
        if start and task_number % 2:
            surrogate = instance.surrogates[rng.integers(len(instance.surrogates))]
            found = self._anneal_hubs(start, rng, steps, surrogate)
            start = found and (found[0], HOT * 0.1 ** rng.random())
        # A short run could not mend what a high heat breaks.
        start = start and (start[0], max(start[1] / slowness, COLD))
        found = self._anneal_hubs(start, rng, int(steps / slowness))
        return found and as_candidate(instance, *found)

    def _try_hubs(self, task_number: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        """Choose hubs on a matrix that stands in for all scenarios; try them on the real ones."""
        instance, stop = self._instance, self._workers.stop
        surrogate = self._draw_surrogate(rng)
        if (
            found := self._anneal_hubs(self._start(task_number, rng), rng, steps, surrogate)
        ) is None:
            return None
        row = found[0][0]
        if _key(row) in self._tried:
            row = self._shift_one_hub(row, rng)
        successors, days = np.tile(row, (instance.plans, 1)), np.arange(instance.plans)
        glance = cooling_for(instance, steps // instance.plans, heat=0.1)
        values = improve(instance, glance, days, successors, rng, stop)
        if np.isinf(values).any():
            return None
        if not instance.is_sum and self.best:
            days = np.argsort(-values, kind="stable")
            race = cooling_for(instance, steps // 8)
            race = race._replace(enough=0.0, hopeless=1.02 * self.best.objective)
            rows = successors[days]
            values[days] = np.minimum(values[days], improve(instance, race, days, rows, rng, stop))
            successors[days] = rows
        return as_candidate(instance, successors, values)

    def _draw_surrogate(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Low times for legs and high ones for hub links: only a route can dodge a late road."""
        instance = self._instance
        (least, most), typical = instance.extremes, instance.typical
        fear = rng.uniform(0.0, 0.8) if instance.problem.risk == "mean" else rng.uniform(0.4, 1.2)
        legs = least + rng.random() * (typical - least)
        if instance.links is not instance.times:  # Roads closed to vans still carry trucks.
            most, typical = instance.links.max(axis=0), np.median(instance.links, axis=0)
        links = np.where(
            most < instance.data.no_link, typical + min(fear, 1) * (most - typical), most
        )
        return read_only(legs[None]), read_only(links[None])

    def _shift_one_hub(self, row: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Swap a hub with a stop nearby, to get a hub set not yet tried."""
        instance, hubs = self._instance, hubs_of(row)
        near, movable, *_ = instance.neighbourhood
        for _ in range(30):
            old = rng.choice(hubs)
            new = near[old, int(near.shape[1] * rng.random() ** 3)]
            if movable[old] and movable[new] and row[new] != new:
                swap = np.arange(len(row), dtype=row.dtype)
                swap[[old, new]] = new, old
                moved = swap[row[swap]]
                if _key(moved) not in self._tried and not instance.fleet_surplus(hubs_of(moved)):
                    return moved
        return row

    def _refine(self, candidate: Candidate, steps: int) -> Candidate:
        """Anneal the scenarios that count, or nearly do."""
        instance = self._instance
        days = np.argsort(-candidate.values, kind="stable")
        if not instance.is_sum or candidate.violation:
            cooling = cooling_for(instance, steps // 3)._replace(enough=0.0)
        else:
            days = days[: 2 * np.count_nonzero(instance.shares(candidate.values))]
            cooling = cooling_for(
                instance, 2 * steps * self._workers.task_count // max(len(days), 8)
            )
        return anneal_plans(instance, self._workers, candidate, days, cooling, self._rng)


def is_large(instance: Instance) -> bool:
    """Whether a few long runs do better than many short ones."""
    return instance.nodes > 300


def has_long_routes(instance: Instance) -> bool:
    return instance.sites.stops >= _LONG_ROUTE * instance.sites.fleet_range()[1]


def _key(successor: np.ndarray) -> bytes:
    return hubs_of(successor).tobytes()

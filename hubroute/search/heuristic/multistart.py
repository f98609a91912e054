"""The anytime search for hubs: rounds of annealing, restarted from a pool of the best hub sets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.heuristic.annealing import Annealed, adopt, anneal_plans, cooling_for, improve
from hubroute.search.heuristic.hub_cover import covering_hubs, has_short_routes
from hubroute.search.heuristic.surrogates import Surrogate, Surrogates
from hubroute.search.instance import Instance
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.params import COOLING, EXACT, MULTISTART, log_uniform
from hubroute.search.workers import Workers


class Start(NamedTuple):
    """One plan to anneal from, and the first temperature."""

    design: Design
    heat: float
    constraints: Constraints | None = None  # In place of the instance's own.


class Multistart:
    """Keeps a pool of the best candidates, each with other hubs, and anneals from them."""

    _pool_size = MULTISTART.pool

    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        self._instance = instance
        self._workers = workers
        self._rng = rng
        self._surrogates = Surrogates(instance)
        self._pool: list[Candidate] = []
        self._tried: set[bytes] = set()  # Every hub set that was ever offered.
        self._steps = 0
        self._suggested: list[np.ndarray] = []

    def suggest(self, hub_sets: list[np.ndarray]) -> None:
        """Start some tasks of the next round from these hubs, if they are allowed and new."""
        allowed = filter(self._instance.allows, hub_sets)
        self._suggested = [hubs for hubs in allowed if np.sort(hubs).tobytes() not in self._tried]

    @property
    def best(self) -> Candidate | None:
        """The best candidate so far, valid or not."""
        if not self._pool:
            return None
        return self._pool[0]

    @property
    def runners_up(self) -> list[Candidate]:
        """The other valid candidates, the best first."""
        return [candidate for candidate in self._pool[1:] if not candidate.violation]

    def adopt(self, design: Design) -> Candidate:
        """Evaluate a design from elsewhere."""
        return adopt(self._instance, design)

    def offer(self, *candidates: Candidate | None) -> None:
        """Keep the best candidate of each of the best few hub sets."""
        by_hubs: dict[bytes, Candidate] = {}
        for candidate in ranked([*self._pool, *candidates]):
            by_hubs.setdefault(hub_key(candidate.design), candidate)
        self._tried.update(by_hubs)
        self._pool = list(by_hubs.values())[: self._pool_size]

    def run(self, steps: int) -> None:
        """One round, in which each task anneals for about `steps`."""
        instance = self._instance
        workers = self._workers
        self._steps = steps
        task_count = workers.task_count
        if is_large(instance):
            task_count = max(2, workers.threads)
        tasks = list(enumerate(self._rng.spawn(task_count)))
        if instance.plans == 1:
            self.offer(*workers.map(lambda task: self._restart(*task, steps), tasks))
            return
        contenders = self._pool[:1]
        if instance.hub_sets > 1 or not self._pool:
            found = workers.map(lambda task: self._try_hubs(*task, steps), tasks)
            self.offer(*found)
            contenders += ranked(found)[:1]
        for candidate in contenders:
            self.offer(self._refine(candidate, steps))

    def _start(self, task: int, rng: np.random.Generator) -> Start | None:
        """Of four tasks, three restart from the pool unless they have better, and one afresh."""
        instance = self._instance
        pool = self._pool
        group, turn = divmod(task, 4)
        if turn == 2 and group < len(self._suggested):
            return Start(instance.unrouted(self._suggested[group]), COOLING.warm)
        if turn == 1 and has_short_routes(instance):
            hubs = self._covering_hubs(rng)
            if hubs is not None:
                return Start(instance.unrouted(hubs), COOLING.cold)
        if turn == 2 and pool and (start := _with_fewer_of_a_type(instance, pool[0].design, rng)):
            return start
        if pool and turn < 3:
            parent = pool[0]
            if task:
                parent = pool[int(len(pool) * rng.random() ** 2)]
            hardest_plan = parent.design.on(parent.values.argmax())
            if is_large(instance) and task == 0:
                return Start(hardest_plan, COOLING.hot)
            return Start(hardest_plan, _some_heat(rng))
        hubs = instance.random_hubs(rng)
        if hubs is None:
            return None
        return Start(instance.unrouted(hubs), COOLING.hot)

    def _covering_hubs(self, rng: np.random.Generator) -> np.ndarray | None:
        """Hubs from the covering moves, which begin at the best hubs half of the time."""
        first_hubs = None
        if self._pool and rng.random() < 0.5:
            first_hubs = self._pool[0].design.hubs
        work = 3 * self._steps * EXACT.work_a_step
        return covering_hubs(self._instance, first_hubs, work, rng, self._workers.stop)

    def _anneal(
        self,
        start: Start | None,
        rng: np.random.Generator,
        steps: int,
        surrogate: Surrogate | None = None,
    ) -> Annealed | None:
        """Anneal one plan, hubs included. None if there is no start, or time ran out."""
        if start is None:
            return None
        instance = self._instance
        places = instance.places
        has_long_routes = places.stops >= MULTISTART.long_route * places.most_vans
        wants_smoothing = has_long_routes or rng.random() < 0.5
        has_one_layer = surrogate is not None or not instance.share_routes
        smooths = wants_smoothing and has_one_layer
        if smooths:
            guides = MULTISTART.smoothed_guides
        else:
            guides = MULTISTART.guides
        guide = log_uniform(rng, *guides)
        smoothing = rng.uniform(*MULTISTART.smoothings)
        if not smooths:
            smoothing = 0.0
        cooling = cooling_for(instance, steps, start.heat, guide, smoothing)
        cooling = cooling._replace(moves_hubs=instance.hub_sets > 1)
        stop = self._workers.stop
        found = improve(
            instance, cooling, np.arange(1), start.design, rng, stop, surrogate, start.constraints
        )
        if np.isinf(found.values[0]):
            return None
        return found

    def _restart(self, task: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        """One task of a round, where a design has a single plan."""
        instance = self._instance
        start = self._start(task, rng)
        if start and instance.share_routes:
            # A step costs more with each scenario, so most of the way is made on a surrogate.
            if task % 2:
                surrogate = self._surrogates.for_shared_routes(rng)
                found = self._anneal(start, rng, MULTISTART.surrogate_steps * steps, surrogate)
                if found is None:
                    return None
                start = Start(found.design, _some_heat(rng))
            slowness = 1 + instance.scenarios / MULTISTART.layers_a_step
            steps = int(steps / slowness)
            # A short run could not mend what a high heat breaks.
            start = start._replace(heat=max(start.heat / slowness, COOLING.cold))
        padded = None
        if instance.budget:
            padded = self._surrogates.for_late_links(rng)
        found = self._anneal(start, rng, steps, padded)
        if found is None:
            return None
        return as_candidate(instance, *found)

    def _try_hubs(self, task: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        """Choose hubs on a surrogate for all scenarios, and race them on the real ones."""
        instance = self._instance
        stop = self._workers.stop
        surrogate = self._surrogates.for_hubs(rng)
        found = self._anneal(self._start(task, rng), rng, steps, surrogate)
        if found is None:
            return None
        start = found.design
        if hub_key(start) in self._tried:
            start = self._shift_hubs(start, rng)
        brief = cooling_for(instance, steps // instance.plans, COOLING.mild)
        plans = np.arange(instance.plans)
        design, values = improve(instance, brief, plans, start.held(instance.plans), rng, stop)
        if np.isinf(values).any():
            return None
        if not instance.is_sum and self.best:
            plans = np.argsort(-values, kind="stable")
            hopeless = MULTISTART.race_margin * self.best.objective
            race = cooling_for(instance, steps // MULTISTART.race_brevity)
            race = race._replace(enough=0.0, hopeless=hopeless)
            raced = improve(instance, race, plans, design.on(plans), rng, stop)
            design = design.with_days(plans, raced.design)
            values[plans] = np.minimum(values[plans], raced.values)
        return as_candidate(instance, design, values)

    def _shift_hubs(self, design: Design, rng: np.random.Generator) -> Design:
        """Swap hubs with stops nearby, until that gives a hub set not yet tried."""
        instance = self._instance
        near = instance.neighbourhood.near_options
        movable = instance.neighbourhood.movable
        for _ in range(MULTISTART.swaps_for_new_hubs):
            old = rng.choice(design.hubs)
            new = near[old, int(near.shape[1] * rng.random() ** 3)]
            if movable[old] and movable[new] and not design.is_hub[new]:
                swapped = design.swapped([old], [new])
                if not instance.fleet_surplus(swapped.hubs):
                    design = swapped
            if hub_key(design) not in self._tried:
                break
        return design

    def _refine(self, candidate: Candidate, steps: int) -> Candidate:
        """Anneal the scenarios that count, or nearly do."""
        instance = self._instance
        plans = np.argsort(-candidate.values, kind="stable")
        if not instance.is_sum or candidate.violation:
            cooling = cooling_for(instance, steps // MULTISTART.refine_brevity)._replace(enough=0.0)
        else:
            plans = plans[: 2 * np.count_nonzero(instance.shares(candidate.values))]
            all_steps = 2 * steps * self._workers.task_count
            cooling = cooling_for(instance, all_steps // max(len(plans), 8))
        return anneal_plans(instance, self._workers, candidate, plans, cooling, self._rng)


def ranked(candidates: Iterable[Candidate | None]) -> list[Candidate]:
    """Those that are not None, the best first."""
    return sorted(filter(None, candidates), key=lambda candidate: candidate.rank)


def is_large(instance: Instance) -> bool:
    """Whether a few long runs do better than many short ones."""
    return instance.nodes > MULTISTART.large_network


def _with_fewer_of_a_type(
    instance: Instance, design: Design, rng: np.random.Generator
) -> Start | None:
    """A start with the hubs of this design, whose run is held to fewer vans of one type.

    A better mix may be several changes of type away, each of which alone costs too much. It is None
    where there is no mix to choose, or the runs are on other times than the instance's.
    """
    if instance.scaling is None or instance.data.types == 1 or instance.scenarios > 1:
        return None
    constraints = instance.scaling.constraints
    is_first_stop = design.is_stop[0] & (design.arrivals()[0] == 0)
    used = design.van_type[0, is_first_stop]
    if constraints.van_types is None or not len(used):
        return None
    van_type = rng.choice(np.unique(used))
    most = constraints.van_types.most.copy()
    most[van_type] = rng.integers(np.count_nonzero(used == van_type))
    held = constraints._replace(van_types=constraints.van_types._replace(most=most))
    return Start(instance.unrouted(design.hubs), COOLING.hot, held)


def _some_heat(rng: np.random.Generator) -> float:
    """A first temperature for a restart."""
    return log_uniform(rng, COOLING.mild, COOLING.hot)


def hub_key(design: Design) -> bytes:
    """The same for all designs with the same hubs."""
    return design.hubs.tobytes()

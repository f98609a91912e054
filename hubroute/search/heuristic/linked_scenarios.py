"""The heuristic for scenarios that lines tie together, such as a cap on their mean driving.

It anneals one scenario at a time, with the share that the others have in each line held fixed.
"""

import numpy as np

from hubroute.core.problem.risk import combine, shares
from hubroute.search.candidate import Candidate, cooling_for, improve
from hubroute.search.constraints.linear import (
    ARC,
    EVERY,
    HUB,
    LinearModel,
    LinearRows,
    all_terms,
    terms,
)
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.instance import Instance
from hubroute.search.workers import Workers

_NEVER = np.zeros(1, np.int64)


class LinkedScenarios(Multistart):
    """A draft's `values` are its worst times."""

    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        super().__init__(instance, workers, rng)
        assert instance.scaling is not None
        self._accounts, linear = instance.scaling, instance.scaling.linear
        given, weights = linear.objective.terms, instance.problem.network.probabilities
        is_mean = (given.day == EVERY) & (given.kind != HUB)
        mean, days = given.take(is_mean), np.arange(instance.plans)[:, None]
        each = terms(mean.row, days, mean.kind, mean.place, weights[:, None] * mean.weight)
        self._ledger = linear._replace(
            objective=linear.objective._replace(terms=all_terms([given.take(~is_mean), each]))
        )
        own = linear.limits.terms.take(linear.limits.terms.day != EVERY)
        pairs = np.unique(own.row * instance.plans + own.day) // instance.plans
        self._is_shared = np.bincount(pairs, minlength=len(linear.limits.constant)) > 1
        self._times_only = self._accounts.bind(LinearModel(), "merged")
        untimed = self._times_only.service._replace(deadlines=np.full((1, 1), np.inf), matters=True)
        self._times_only = self._times_only._replace(service=untimed)
        apart = linear.limits._replace(
            terms=linear.limits.terms.take(~self._is_shared[linear.limits.terms.row]),
            constant=np.where(self._is_shared, -1.0, linear.limits.constant),
        )
        self._own_constraints = self._accounts.bind(
            linear._replace(limits=apart, objective=LinearRows(), time_weight=0), "apart"
        )

    def adopt(self, successors: np.ndarray) -> Candidate:
        instance, rows = self._instance, np.array(successors, np.int32, order="C")
        still, rng = cooling_for(instance, 0), np.random.default_rng(0)
        worst, own = (
            improve(
                instance,
                still,
                np.arange(instance.plans),
                rows,
                rng,
                _NEVER,
                constraints=constraints,
            )
            for constraints in (self._times_only, self._own_constraints)
        )
        features = _Features(instance, rows, worst)
        limits, objective = (
            features.totals(sums) for sums in (self._ledger.limits, self._ledger.objective)
        )
        size = features.totals(self._ledger.limits, np.abs)
        excess = (limits.clip(0) / np.where(size, size, 1))[self._is_shared].sum()
        excess += (own / instance.ceiling)[own >= instance.ceiling].sum()
        objective = self._accounts.time_weight * combine(instance.problem, worst) + objective.max(
            initial=0
        )
        return Candidate(rows, worst, float(excess), float(objective))

    def run(self, steps: int) -> None:
        tasks = list(enumerate(self._rng.spawn(self._workers.task_count)))
        self.offer(*self._workers.map(lambda task: self._restart(*task, steps), tasks))

    def _restart(self, task_number: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        instance = self._instance
        if self._workers.stop[0]:
            return None
        if self._pool and (task_number % 2 == 0 or instance.hub_sets == 1):
            candidate = self._pool[int(len(self._pool) * rng.random() ** 3) if task_number else 0]
        elif found := self._anneal_hubs(
            self._start(task_number, rng), rng, steps, self._draw_surrogate(rng)
        ):
            candidate = self.adopt(np.tile(found[0], (instance.plans, 1)))
        else:
            return None
        for _ in range(2):
            swept = self._sweep(candidate, rng, steps // instance.plans + 10)
            candidate = min(candidate, swept, key=lambda candidate: candidate.rank)
        return candidate

    def _sweep(self, candidate: Candidate, rng: np.random.Generator, steps: int) -> Candidate:
        instance, linear, days = self._instance, self._ledger, self._instance.plans
        rows, worst, problem = candidate.successors.copy(), candidate.values, instance.problem
        counts = shares(problem, worst)
        # Times below those that count are free. Another level makes them all move together.
        shift = np.exp(rng.normal(-0.01, rng.choice([0.02, 0.25])))
        level = 0.0 if problem.risk == "mean" else worst[counts > 0].min() * shift
        time_weights = counts if level == 0 else np.full(days, 1 / max((worst >= level).sum(), 1))
        features = _Features(instance, rows, worst)
        for day in rng.permutation(days):
            if self._workers.stop[0]:
                break
            page = LinearModel(
                features.for_day(linear.limits, day, 1.0),
                tuple(row for row in linear.routes if row.day in (EVERY, day)),
                features.for_day(linear.objective, day, days, rebased=True),
                linear.time_weight * time_weights[day] * days,
                np.broadcast_to(linear.deadlines, days)[day],
            )
            constraints = self._accounts.bind(page, "merged")
            constraints = constraints._replace(
                service=constraints.service._replace(floor=float(level))
            )
            cooling, one = (
                cooling_for(instance, steps, 0.3 * 0.2 ** rng.random()),
                np.array([day]),
            )
            improve(
                instance,
                cooling,
                one,
                rows[day : day + 1],
                rng,
                self._workers.stop,
                constraints=constraints,
            )
            timing = cooling._replace(steps=0), one, rows[day : day + 1], rng, _NEVER
            features.update(
                day, rows[day], improve(instance, *timing, constraints=self._times_only)[0]
            )
        return self.adopt(rows)


class _Features:
    """The amount of every feature of the ledger in each scenario of a design."""

    def __init__(self, instance: Instance, rows: np.ndarray, worst: np.ndarray) -> None:
        self._instance = instance
        self._by_node = np.zeros((instance.plans, 5, instance.nodes))
        self._partners = np.zeros((instance.plans, 3, instance.nodes), np.int64)
        for day, row in enumerate(rows):
            self.update(day, row, worst[day])

    def update(self, day: int, row: np.ndarray, worst: float) -> None:
        instance, node = self._instance, np.arange(len(row))
        times, is_hub = instance.times[day], row == node
        last = np.where(is_hub[row], node, row)
        for _ in range(len(row).bit_length()):
            last = last[last]
        hub, legs = row[last], times[node, row]
        is_first = ~is_hub & (np.bincount(row, minlength=len(row)) == 0)
        leaves_hub = is_first & (instance.problem.routes == "closed")
        inbound = np.bincount(last, (legs + instance.data.stop_time) * ~is_hub, len(row))
        radius = np.zeros(len(row))
        np.maximum.at(radius, hub, inbound)
        drive = np.bincount(hub, legs + leaves_hub * times[hub, node], len(row))
        self._by_node[day] = (
            is_hub,
            np.bincount(hub, is_first, len(row)),
            drive,
            radius,
            0 * node + worst,
        )
        self._partners[day] = np.where([~is_hub, ~is_hub, leaves_hub], [hub, row, hub], -1)

    def _amounts(self, sums: LinearRows) -> np.ndarray:
        given, n = sums.terms, self._instance.nodes
        first, second = np.divmod(given.place, n)
        hub_of, after, from_hub = (self._partners[:, part] for part in range(3))
        is_driven = (after[given.day, first] == second) | (from_hub[given.day, second] == first)
        pair = np.where(given.kind == ARC, is_driven, hub_of[given.day, first] == second)
        return np.where(
            given.kind < 5, self._by_node[given.day, given.kind.clip(max=4), second], pair
        )

    def totals(self, sums: LinearRows, through: np.ufunc = np.positive) -> np.ndarray:
        products = through(sums.terms.weight * self._amounts(sums))
        return through(sums.constant) + np.bincount(sums.terms.row, products, len(sums.constant))

    def for_day(
        self, sums: LinearRows, day: int, factor: float, rebased: bool = False
    ) -> LinearRows:
        """The lines for one scenario's routes, with the others' parts as constants."""
        given = sums.terms
        is_own = (given.day == day) | ((given.day == EVERY) & (given.kind != HUB))
        products = given.weight * self._amounts(sums) * ~is_own
        constant = sums.constant + np.bincount(given.row, products, len(sums.constant))
        own = given.take(is_own)
        if rebased and len(constant):  # Only differences matter, and values must stay in range.
            constant = (constant - constant.max()) * factor + self._instance.ceiling / 4
            return LinearRows(own._replace(weight=own.weight * factor), constant, sums.group)
        keep = np.bincount(own.row, minlength=len(constant)) > 0
        return LinearRows(
            own._replace(row=(keep.cumsum() - 1)[own.row]), constant[keep], sums.group[keep]
        )

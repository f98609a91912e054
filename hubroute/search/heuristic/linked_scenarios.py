"""The heuristic for scenarios that rows tie together, such as a cap on their mean driving.

This is block coordinate descent: it anneals one scenario at a time, with the part that the others
have in each row held fixed.
"""

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.problem.risk import combine, time_risk
from hubroute.search.candidate import Candidate, as_rows
from hubroute.search.constraints.compiled import ConstraintCompiler
from hubroute.search.constraints.linear import (
    EVERY,
    Feature,
    LinearModel,
    LinearRows,
    all_terms,
    terms,
)
from hubroute.search.heuristic.annealing import (
    adopt,
    cooling_for,
    evaluation_call,
    improve,
)
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.instance import Instance
from hubroute.search.kernels.routes.evaluation import most_features
from hubroute.search.kernels.routes.stop_sums import NO_HUB
from hubroute.search.params import COOLING, log_uniform
from hubroute.search.workers import Workers


class LinkedScenarios(Multistart):
    """A multistart for tied scenarios. A candidate's `values` are its worst times."""

    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        super().__init__(instance, workers, rng)
        assert instance.scaling is not None
        self._scaling = instance.scaling
        linear = instance.scaling.linear
        given = linear.objective.terms
        weights = instance.problem.scenarios.weights
        is_mean = (given.day == EVERY) & (given.kind != Feature.HUB)
        mean = given.take(is_mean)
        days = np.arange(instance.plans)[:, None]
        each = terms(mean.row, days, mean.kind, mean.place, weights[:, None] * mean.weight)
        by_day = linear.objective._replace(terms=all_terms([given.take(~is_mean), each]))
        self._linear = linear._replace(objective=by_day)
        limits = linear.limits
        own = limits.terms.take(limits.terms.day != EVERY)
        pairs = np.unique(own.row * instance.plans + own.day) // instance.plans
        self._is_shared = np.bincount(pairs, minlength=len(limits.constant)) > 1
        apart = LinearRows(
            limits.terms.take(~self._is_shared[limits.terms.row]),
            np.where(self._is_shared, -1.0, limits.constant),
            limits.group,
        )
        alone = linear._replace(limits=apart, objective=LinearRows(), time_weight=0)
        self._own_constraints = self._scaling.compile(alone, "apart")
        kinds = np.unique(np.r_[limits.terms.kind, given.kind, Feature.WORST])
        listed = LinearModel(objective=LinearRows(terms(0, EVERY, kinds, 0, 1), *np.zeros((2, 1))))
        self._lister = ConstraintCompiler(listed, instance.problem, 1.0, "merged")

    def adopt(self, design: Design) -> Candidate:
        """Evaluate a design, with the rows that its scenarios share."""
        instance = self._instance
        limits = self._linear.limits
        design, own, *_ = adopt(instance, design, self._own_constraints)
        features = _Features(instance, self._lister, design)
        size = features.totals(limits, np.abs)
        excess = (features.totals(limits).clip(0) / np.where(size, size, 1))[self._is_shared].sum()
        excess += (own / instance.ceiling)[own >= instance.ceiling].sum()
        objective = self._scaling.time_weight * combine(instance.problem, features.worst)
        objective += features.totals(self._linear.objective).max(initial=0)
        return Candidate(design, features.worst, float(excess), float(objective))

    def run(self, steps: int) -> None:
        """One round, in which each task takes about `steps`."""
        tasks = enumerate(self._rng.spawn(self._workers.task_count))
        self.offer(*self._workers.map(lambda task: self._restart(*task, steps), tasks))

    def _restart(self, task: int, rng: np.random.Generator, steps: int) -> Candidate | None:
        """One task: take a start from the pool or from a surrogate, and descend from it twice."""
        instance = self._instance
        if self._workers.stop[0]:
            return None
        if self._pool and (task % 2 == 0 or instance.hub_sets == 1):
            best = self._pool[0]
            if task:
                best = self._pool[int(len(self._pool) * rng.random() ** 3)]
        else:
            start = self._start(task, rng)
            surrogate = self._surrogates.for_hubs(rng)
            found = self._anneal(start, rng, steps, surrogate)
            if found is None:
                return None
            best = self.adopt(found.design.held(instance.plans))
        for _ in range(2):
            best = min(
                best, self._descend(best, rng, steps // instance.plans + 10), key=lambda c: c.rank
            )
        return best

    def _descend(self, start: Candidate, rng: np.random.Generator, steps: int) -> Candidate:
        """Anneal each scenario once, in random order, with the others held."""
        instance = self._instance
        linear = self._linear
        plans = self._instance.plans
        design = start.design
        worst = start.values
        problem = instance.problem
        counts = time_risk(problem).shares(worst)
        # Times below those that count are free. Another level makes them all move together.
        shift = np.exp(rng.normal(-0.01, rng.choice([0.02, 0.25])))
        if problem.risk == "mean":
            level = 0.0
        else:
            level = worst[counts > 0].min() * shift
        if level == 0:
            weights = counts
        else:
            weights = np.full(plans, 1 / max((worst >= level).sum(), 1))
        features = _Features(instance, self._lister, design)
        for day in rng.permutation(plans):
            if self._workers.stop[0]:
                break
            own = LinearModel(
                features.for_plan(linear.limits, day),
                tuple(row.on(day) for row in linear.routes if row.day in (EVERY, day)),
                features.for_plan(linear.objective, day, is_objective=True),
                linear.time_weight * weights[day] * plans,
                np.broadcast_to(linear.deadlines, plans)[day],
            )
            compiled = self._scaling.compile(own, "merged")
            compiled = compiled._replace(service=compiled.service._replace(floor=float(level)))
            cooling = cooling_for(instance, steps, log_uniform(rng, COOLING.cold, COOLING.warm))
            stop = self._workers.stop
            found = improve(
                instance, cooling, np.array([day]), design.on(day), rng, stop, constraints=compiled
            )
            design = design.with_days([day], found.design)
            features.update(day, found.design)
        return self.adopt(design)


class _Features:
    """The amount of each feature in each scenario of a design, as the annealer evaluates it."""

    def __init__(self, instance: Instance, lister: ConstraintCompiler, design: Design) -> None:
        self._instance = instance
        self._lister = lister
        self.worst = np.zeros(design.days)
        self._constraints = lister.constraints(np.inf, 0.0, True)
        self._call = evaluation_call(instance, design, self._constraints)
        # There is room for the features of any routes into these hubs.
        widest = self._call.data._replace(slots=instance.data.slots)
        self._keys, self._values = np.zeros(
            (2, design.days, most_features(widest, self._constraints) + 1)
        )
        for day in range(design.days):
            self.update(day, design.on(day))

    def update(self, day: int, routes: Design) -> None:
        """Take these routes as those of one scenario."""
        plan = np.array([day])
        rows = as_rows(self._instance, routes, self._call.data.hubs)
        call = self._call._replace(plans=plan, successors=rows)
        if not call.evaluate():  # They have more vans than the others had room for.
            call = evaluation_call(self._instance, routes, self._constraints)._replace(plans=plan)
            is_complete = call.evaluate()
            assert is_complete
            self._call = call
        sums = call.pricing.evaluation.sums
        self.worst[day] = call.work.timing.worst[0]
        hub_of = call.pricing.evaluation.stops.hub_of
        stops = np.flatnonzero(hub_of != NO_HUB)
        pairs = self._constraints.layout.stop_at + stops * len(hub_of) + hub_of[stops]
        features = np.r_[sums.features[: sums.listed[0]], pairs]
        amounts = np.r_[sums.amounts[: sums.listed[0]], np.ones(len(stops))]
        order = features.argsort()
        # Keys rise through all scenarios, for one binary search. Each scenario's last is unused.
        self._keys[day] = (day + 1) * self._lister.size - 0.5
        self._keys[day, : len(order)] = day * self._lister.size + features[order]
        self._values[day, : len(order)] = amounts[order]

    def _products(self, rows: LinearRows) -> np.ndarray:
        """By term, its weight times the amount of its feature."""
        keys = rows.terms.day.clip(0) * self._lister.size + self._lister.features(rows.terms, 0)
        found = np.searchsorted(self._keys.ravel(), keys)
        return rows.terms.weight * self._values.flat[found] * (self._keys.flat[found] == keys)

    def totals(self, rows: LinearRows, through: np.ufunc = np.positive) -> np.ndarray:
        """By row, the sum of its constant and its terms, each passed `through` a function."""
        products = through(self._products(rows))
        return through(rows.constant) + np.bincount(rows.terms.row, products, len(rows.constant))

    def for_plan(self, rows: LinearRows, day: int, is_objective: bool = False) -> LinearRows:
        """The rows for one scenario's routes, with the others' parts as constants."""
        given = rows.terms
        plans = self._instance.plans
        is_own = (given.day == day) | ((given.day == EVERY) & (given.kind != Feature.HUB))
        others = np.bincount(given.row, self._products(rows) * ~is_own, len(rows.constant))
        constant = rows.constant + others
        own = given.take(is_own)
        # Only differences matter in the objective, and its values must stay in range.
        if is_objective and len(constant):
            constant = (constant - constant.max()) * plans + self._instance.ceiling / 4
            return LinearRows(own._replace(weight=own.weight * plans), constant, rows.group)
        keep = np.bincount(own.row, minlength=len(constant)) > 0
        return LinearRows(
            own._replace(row=(keep.cumsum() - 1)[own.row]), constant[keep], rows.group[keep]
        )

"""Rows that bound what the blocks cost the whole model, at the host's own prices."""

from typing import NamedTuple

import numpy as np

from hubroute.bounds.cost.bound import CostBound
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.benders import Benders
from hubroute.methods.embedded.groups import Group
from hubroute.methods.embedded.rows import Rows, one_row
from hubroute.methods.prices import cost_bound_for


class _Sum(NamedTuple):
    """A weighted sum of columns, and the bound on it."""

    weights: np.ndarray
    cost_bound: CostBound


class CostFacts:
    """The prices are those of the optimality cut that is highest at the best point when it is made.

    Any prices would give true rows. Blocks with equal hubs also get one row on their mean cost.
    """

    def __init__(self, benders: Benders, groups: list[Group]) -> None:
        self._benders = benders
        sums = []
        for master in benders.masters:
            cuts, _ = benders.objective(master, benders.host)
            highest = cuts.take(cuts.at(benders.best.values).argmax(axis=0, keepdims=True))
            weights = highest.matrix.toarray()[0] * master.owns
            problem, linear = master.task(one_row(weights, 0.0), [], benders.blank.values)
            sums.append((weights, cost_bound_for(problem, linear)))
        for group in groups:
            if len(group.numbers) > 1:
                sums.append((-group.fact(0.0).matrix.toarray()[0], cost_bound_for(group.problem)))
        self._sums = [_Sum(weights, bound) for weights, bound in sums if bound is not None]

    @property
    def is_done(self) -> bool:
        """Whether further work would be wasted."""
        return all(each.cost_bound.is_done for each in self._sums)

    def raised(self, clock: Clock) -> list[Rows]:
        """Work on each bound in turn while `clock` lasts, and return all the rows."""
        for each in self._sums:
            each.cost_bound.aim(float(each.weights @ self._benders.best.values), np.zeros(1))
        waiting = [each.cost_bound for each in self._sums if not each.cost_bound.is_done]
        for number, cost_bound in enumerate(waiting):
            cost_bound.work(clock.portion(1 / (len(waiting) - number)))
        return [one_row(-each.weights, each.cost_bound.bound) for each in self._sums]

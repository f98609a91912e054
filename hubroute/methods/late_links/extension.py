"""A user's `extend`, under a budget of late links."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from hubroute.core.audit.result import ModelResult
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError, NotLowered
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.methods.options import Request
from hubroute.search.constraints.linear import LinearModel

if TYPE_CHECKING:
    from hubroute.methods.embedded.run import Embedded


class Extension:
    """Its rows hold on the normal day, and on each late day that a model has."""

    def __init__(self, request: Request | None) -> None:
        self._request = request
        self.is_on = request is not None and request.extend is not None

    def _embedded(self, problem: Problem) -> Embedded | None:
        """The outline of this problem with the user's rows; None if the search cannot take them."""
        from hubroute.methods.embedded.run import Embedded
        from hubroute.methods.model_run import outline
        from hubroute.model.block import objective_factor

        assert self._request is not None
        try:
            block = outline(problem, self._request)
        except KeyError:  # It uses what only a full model has, or it will fail on that too.
            return None
        if problem.reroute and objective_factor(block) is None:
            raise InputError(
                "against cannot take another objective from extend where routes adapt, since "
                "it has no value on days that no model holds. Use reroute=False."
            )
        try:
            return Embedded(block.model, self._request.settings)
        except NotLowered:
            return None

    def task(self, problem: Problem) -> tuple[Problem, LinearModel | None] | None:
        """What the search is to solve, if the rows need no model of each day."""
        if not self.is_on:
            return problem, None
        embedded = self._embedded(problem)
        if embedded is None:
            return None
        return embedded.untimed_task()

    def price(
        self, problem: Problem, design: Design, own: float, clock: Clock
    ) -> tuple[float, ModelResult | None]:
        """Rank a design under the user's rows. `own` is its plain objective.

        Returns the value to rank it by, which is inf unless it is known to keep the rows; and the
        model's result, with no bound, if the model has an objective of its own.
        """
        from hubroute.model.block import objective_factor

        embedded = self._embedded(problem)
        if embedded is None:
            return math.inf, None
        cost = embedded.price(design, clock.or_at_least(1.0))
        block = embedded.blocks[0]
        if cost == math.inf:
            return cost, None
        if objective_factor(block) is not None:
            return own, None
        if block.model.sense == "min":
            return cost, ModelResult(cost, 1.0)
        return cost, ModelResult(-cost, 1.0)

"""What a ledger means for one problem: its books, and the size of its objective."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.problem.problem import is_timetable
from hubroute.core.problem.risk import tail_share
from hubroute.search.constraints.compiled import Binder, Mode
from hubroute.search.constraints.linear import (
    ARC,
    DRIVE,
    EVERY,
    HUB,
    RUN,
    STOP,
    WORST,
    Ledger,
    is_coupled,
)
from hubroute.search.kernels.local.penalties import Scale
from hubroute.search.kernels.routes.constraints import Page

if TYPE_CHECKING:
    from hubroute.search.instance import Instance


class Accounts:
    """The kernels need an objective of 0 or more, so `shift` is added to every plane."""

    def __init__(self, instance: Instance, ledger: Ledger) -> None:
        self._instance = instance
        planes, problem = ledger.planes, instance.problem
        least, most = self._price_range(ledger)
        self.shift = max(0.0, -least)
        self.least_price = least + self.shift
        self.ledger = ledger._replace(planes=planes._replace(constant=planes.constant + self.shift))
        self.pace = ledger.pace
        self.prices_routes = bool((planes.terms.kind != HUB).any())
        self.rate = self._driving_rate(ledger)
        spread = np.abs(planes.terms.weight).mean() if len(planes.terms.weight) else 0.0
        unit = (self.pace + self.rate) * instance.leg_time or 0.05 * spread or 1.0
        self.is_coupled = is_coupled(problem, ledger)
        ceiling = 2 * (self.pace * instance.rules.no_link + most + self.shift) + unit
        ceiling *= 4 * instance.days if self.is_coupled else 1  # See `Coupled._sweep`.
        self.scale = Scale(instance.leg_time, float(unit), float(ceiling))

    @cached_property
    def book(self) -> Page:
        """Not for coupled scenarios, each of which gets a ledger of its own."""
        return self._bind("layered" if is_timetable(self._instance.problem) else "apart")

    @cached_property
    def stand_in_book(self) -> Page:
        return self._bind("merged")

    def _bind(self, mode: Mode) -> Page:
        return self.bind(self.ledger, mode)

    def bind(self, ledger: Ledger, mode: Mode) -> Page:
        instance = self._instance
        problem, no_link = instance.problem, instance.rules.no_link
        weights = problem.network.probabilities
        binder = Binder(ledger, instance.nodes, weights, instance.leg_time, mode)
        kinds = np.r_[ledger.limits.terms.kind, ledger.planes.terms.kind]
        matters = (
            self.pace > 0
            or problem.max_time is not None
            or np.isfinite(ledger.deadlines).any()
            or instance.extremes[1].max() >= no_link
            or ((kinds > DRIVE) & (kinds <= WORST)).any()
        )
        tail = 0.0 if problem.risk == "worst" else tail_share(problem)
        deadline = min(np.nextafter(instance.deadline, 0), no_link / 2)
        return binder.book(deadline, tail, bool(matters))

    def _price_range(self, ledger: Ledger) -> tuple[float, float]:
        """Bounds on the highest plane, in any one scenario's page and in all."""
        instance, (terms, constant, _) = self._instance, ledger.planes
        if not len(constant):
            return 0.0, 0.0
        sites, count = instance.sites, len(constant)
        is_hub = terms.kind == HUB
        rents = np.zeros((count, instance.nodes))
        np.add.at(rents, (terms.line[is_hub], terms.place[is_hub]), terms.weight[is_hub])
        sums = np.array([[sites.sums(row, hubs) for hubs in sites.counts] for row in rents])
        rest = terms.take(~is_hub)
        amount = np.where((rest.kind == STOP) | (rest.kind == ARC), 1.0, instance.rules.no_link / 2)
        amount = np.where(rest.kind == RUN, instance.nodes, amount)
        weights = instance.problem.network.probabilities
        amount /= np.where((rest.day == EVERY) | (weights[rest.day] == 0), 1.0, weights[rest.day])
        falls, rises = (
            np.bincount(rest.line, part * amount, count)
            for part in (rest.weight.clip(max=0), rest.weight.clip(min=0))
        )
        least, most = sums[..., 0].min(axis=1) + falls, sums[..., 1].max(axis=1) + rises
        return float((constant + least).max()), float((constant + most).max())

    def _driving_rate(self, ledger: Ledger) -> float:
        """About what a unit of driving adds to a plane."""
        instance, terms = self._instance, ledger.planes.terms
        size = np.abs(terms.weight) / max(len(ledger.planes.constant), 1)
        by_arc = size[terms.kind == ARC].sum()
        if by_arc:
            by_arc /= instance.typical[instance.typical < instance.rules.no_link].sum() or 1.0
        return float(size[terms.kind == DRIVE].sum() / instance.nodes + by_arc)

"""The size of a linear model's objective on one problem, and its compiled constraints."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.problem.risk import time_risk
from hubroute.search.constraints.compiled import (
    ConstraintCompiler,
    Mode,
    km_a_minute,
    usual_amounts,
)
from hubroute.search.constraints.linear import EVERY, ON_PARCELS, Feature, LinearModel, is_linked
from hubroute.search.constraints.volumes import on_usual_volume, usual_volume
from hubroute.search.kernels.local.penalties import Scale
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.params import COOLING, NIGHT

if TYPE_CHECKING:
    from hubroute.search.instance import Instance


class Scaling:
    """What a linear model's objective is worth on one problem, in the units that the kernels use.

    The kernels need an objective of 0 or more, so `shift` is added to each of its rows.
    """

    def __init__(self, instance: Instance, linear: LinearModel) -> None:
        self._instance = instance
        objective = linear.objective
        problem = instance.problem
        least, most = self._price_range(linear)
        self.shift = max(0.0, -least)
        self.least_price = least + self.shift
        self.linear = linear._replace(
            objective=objective._replace(constant=objective.constant + self.shift)
        )
        self.time_weight = linear.time_weight
        self.prices_routes = bool((objective.terms.kind != Feature.HUB).any())
        self.drive_rate = self._driving_rate(linear)
        spread = 0.0
        if len(objective.terms.weight):
            spread = np.abs(objective.terms.weight).mean()
        self.allocation_unit = self._allocation_unit(linear)
        unit = (
            (self.time_weight + self.drive_rate) * instance.leg_time + self.allocation_unit
            or 0.05 * spread
            or 1.0
        )
        # A row that an empty route breaks is broken by every idle vehicle, so none may be left out.
        self.binds_idle_vehicles = any((row.limit < 0).any() for row in linear.routes)
        self.is_linked = is_linked(problem, linear)
        ceiling = 2 * (self.time_weight * instance.data.no_link + most + self.shift) + unit
        if self.is_linked:  # See `_Features.for_plan`.
            ceiling *= 4 * instance.plans
        self.scale = Scale(instance.leg_time, float(unit), float(ceiling), self._van_share(linear))

    @cached_property
    def constraints(self) -> Constraints:
        """The kernels' form of the model. Linked scenarios do not use it: each gets a model of its
        own.
        """
        if self._instance.share_routes:
            return self.compile(self.linear, "layered")
        return self.compile(self.linear, "apart")

    @cached_property
    def for_surrogate(self) -> Constraints | None:
        """The same for one matrix that stands in for all scenarios; None if that is a plain
        problem.
        """
        if self.linear.is_blank and not self._instance.has_transfers:
            return None
        problem = self._instance.problem
        return self.compile(on_usual_volume(self.linear, problem), "merged", usual_volume(problem))

    def compile(
        self, linear: LinearModel, mode: Mode, volume: np.ndarray | None = None
    ) -> Constraints:
        """The kernels' form of any linear model on this problem. See `ConstraintCompiler`."""
        instance = self._instance
        problem = instance.problem
        no_link = instance.data.no_link
        compiler = ConstraintCompiler(linear, problem, instance.leg_time, mode, volume)
        kinds = np.r_[linear.limits.terms.kind, linear.objective.terms.kind]
        matters = (
            self.time_weight > 0
            or problem.max_time is not None
            or np.isfinite(linear.deadlines).any()
            or max(instance.extremes[1].max(), instance.slowest_links.max()) >= no_link
            or np.isin(kinds, (Feature.RADIUS, Feature.WORST)).any()
        )
        if problem.risk == "worst":
            tail = 0.0
        else:
            tail = time_risk(problem).tail
        deadline = min(np.nextafter(instance.deadline, 0), no_link / 2)
        return compiler.constraints(deadline, tail, bool(matters))

    def _price_range(self, linear: LinearModel) -> tuple[float, float]:
        """Bounds on the objective's highest row, for any one plan and for all."""
        instance = self._instance
        terms, constant, _ = linear.objective
        if not len(constant):
            return 0.0, 0.0
        places = instance.places
        count = len(constant)
        is_hub = terms.kind == Feature.HUB
        rents = np.zeros((count, instance.nodes))
        np.add.at(rents, (terms.row[is_hub], terms.place[is_hub]), terms.weight[is_hub])
        sums = np.array([[places.sums(row, hubs) for hubs in places.counts] for row in rents])
        rest = terms.take(~is_hub)
        amount = np.where(
            (rest.kind == Feature.STOP) | (rest.kind == Feature.ARC), 1.0, instance.data.no_link / 2
        )
        amount[np.isin(rest.kind, (Feature.RUN, Feature.VANS))] = instance.nodes
        amount[rest.kind == Feature.VAN_TIME] = instance.data.no_link
        if instance.problem.distances is not None:
            longest = instance.problem.distances.max()
            amount[rest.kind == Feature.VAN_KM] = 4 * instance.nodes * longest
        if np.isin(rest.kind, ON_PARCELS).any():
            volume = instance.problem.scenarios.flows.totals.max()
            line_haul = instance.problem.line_haul
            trucks = instance.data.hubs**2 + volume / line_haul.by_type("capacity").min()
            trucks *= line_haul.waves
            leg = instance.data.no_link / (4 * instance.nodes)
            km = np.max(line_haul.km())
            dearest = max(x.cost + x.minute * leg + x.km * km for x in line_haul.types)
            largest = trucks * dearest, 1, volume, trucks, volume
            for kind, each in zip(ON_PARCELS, largest, strict=True):
                amount[rest.kind == kind] = each
        weights = instance.problem.scenarios.weights
        amount /= np.where((rest.day == EVERY) | (weights[rest.day] == 0), 1.0, weights[rest.day])
        falls, rises = (
            np.bincount(rest.row, part * amount, count)
            for part in (rest.weight.clip(max=0), rest.weight.clip(min=0))
        )
        least = sums[..., 0].min(axis=1) + falls
        most = sums[..., 1].max(axis=1) + rises
        return float((constant + least).max()), float((constant + most).max())

    def _driving_rate(self, linear: LinearModel) -> float:
        """About what a unit of driving adds to a row of the objective."""
        instance = self._instance
        terms = linear.objective.terms
        size = np.abs(terms.weight) / max(len(linear.objective.constant), 1)
        by_arc = size[terms.kind == Feature.ARC].sum()
        if by_arc:
            by_arc /= instance.typical[instance.typical < instance.data.no_link].sum() or 1.0
        hubs = max(
            len(np.unique(terms.place[terms.kind == Feature.DRIVE])), instance.places.eligible.sum()
        )
        by_hub = size[terms.kind == Feature.DRIVE].sum() / hubs
        by_type = size[terms.kind == Feature.VAN_TIME].sum()
        by_type += size[terms.kind == Feature.VAN_KM].sum() * km_a_minute(instance.problem)
        by_type *= 2 / (hubs * instance.data.types)
        return float(by_hub + by_type + size[terms.kind == Feature.DELIVERY].sum() + by_arc)

    def _van_share(self, linear: LinearModel) -> float:
        """See `Scale`. It is 0 where all vans run anyway."""
        instance = self._instance
        terms = linear.objective.terms
        price = 0.0
        for kind in (Feature.RUN, Feature.VANS):
            weights = terms.weight[terms.kind == kind]
            if len(weights) and instance.data.idle:
                price += np.median(weights)
        towns = instance.places.is_town
        return float(price * instance.routes_needed(towns) / towns.sum())

    def _allocation_unit(self, linear: LinearModel) -> float:
        """About what giving one stop another hub does to a row of the objective, driving aside."""
        instance = self._instance
        terms = linear.objective.terms
        nodes = self._instance.nodes
        usual = usual_amounts(instance.problem, instance.leg_time)
        unit = 0.0
        # No stop is moved for what it transfers, so that last kind has no heat.
        for kind, heat in zip(ON_PARCELS[:-1], NIGHT.heats, strict=True):
            size = np.abs(terms.weight[terms.kind == kind]).sum()
            if kind in (Feature.FLOW, Feature.TRUCKS):
                size /= nodes**2
            if kind == Feature.TRUCKS:
                size /= len(instance.problem.line_haul.types) * instance.problem.line_haul.waves
            unit += heat * usual[kind] * size
        stops = terms.take(terms.kind == Feature.STOP)
        if len(stops.row):
            options = instance.neighbourhood.options
            near = instance.neighbourhood.near_options[options, :2]
            by_hub = np.bincount(stops.place, stops.weight, nodes**2).reshape(nodes, nodes)
            differences = by_hub[:, options] - by_hub[:, near[:, -1]]
            unit += COOLING.allocation_heat * np.abs(differences).mean()
        return float(unit) / max(len(linear.objective.constant), 1)

"""The days that a design has to serve, each with its times, its volumes and its weight."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import either
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.network import Network, repeated, with_weights
from hubroute.core.problem.sites import is_town
from hubroute.core.util.labels import as_index, listing, plain
from hubroute.core.util.tables import one_each

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


def stated_volumes(problem: Problem) -> ByScenario | None:
    """The `flows` or else the `demand`, if those are given by scenario."""
    for value in (problem.flows, problem.demand):
        if isinstance(value, ByScenario):
            return value
    return None


def volume_labels(volumes: ByScenario) -> pd.Index:
    """The labels of its scenarios. Those that have none are numbered from 0."""
    if volumes.labels is None:
        return as_index(range(len(volumes)), "scenario")
    return volumes.labels


def crossed_labels(volumes: pd.Index, times: pd.Index) -> pd.Index:
    """Those of each volume in each scenario of times, with the volume changing fastest."""
    if len(times) == 1:
        return volumes
    return as_index((f"{plain(x)} / {plain(day)}" for day in times for x in volumes), "scenario")


class Scenarios:
    """A problem's scenarios. In the code, `day` is the position of one of them.

    Attributes:
        network: The problem's network, with these scenarios and their weights.
        stated_weights: The option `weights`, checked and in order.
        labels: Their labels, as a pandas Index.
        count: How many there are.
        times: Over (scenario, origin, destination).
        weights: By scenario. They add up to 1.
        budget: None, unless the first is a normal day and the others are days of this
            `DelayBudget`. The worst time is then a guarantee for all days of that budget.
        share_routes: Whether there are several, and one set of routes has to serve them all.
        volume_of: By scenario, the position of its volumes among those that were stated. It has
            only one entry if volumes are not given by scenario.
        volumes_vary: Whether there are several scenarios of volume.
    """

    def __init__(self, problem: Problem, flows: ByScenario | None) -> None:
        self.stated_weights: tuple[float, ...] | None = None
        self.volume_of = np.zeros(1, np.int64)
        self.network = network = self._combined(problem)
        self.labels = network.scenarios
        self.count = len(network.scenarios)
        self.times = network.values
        self.weights = network.probabilities
        self.budget = network.budget
        self.share_routes = self.count > 1 and not problem.reroute
        self.volumes_vary = len(self.volume_of) > 1
        self._flows = flows
        self._is_town = is_town(problem)

    def _combined(self, problem: Problem) -> Network:
        """The network with a scenario for each volume, or each combination. Sets `volume_of`."""
        network = problem.given_network
        volumes = stated_volumes(problem)
        if volumes is None:
            return self._weighted(network, problem.weights)
        if network.budget:
            refuse_volumes_under_late_links()
        if len(network.scenarios) > 1 and not volumes.is_crossed:
            self.volume_of = _matched(volumes, network.scenarios)
            return self._weighted(network, problem.weights)
        labels = volume_labels(volumes)
        weights = np.ones(len(labels))
        if problem.weights is not None:
            weights = self._checked(problem.weights, labels)
        self.volume_of = np.tile(np.arange(len(labels)), len(network.scenarios))
        labels = crossed_labels(labels, network.scenarios)
        return repeated(network, labels, np.outer(network.probabilities, weights).ravel())

    def _weighted(self, network: Network, weights: Any) -> Network:
        """The network with the option `weights` in place of its own."""
        if weights is None:
            return network
        return with_weights(network, self._checked(weights, network.scenarios))

    def _checked(self, given: Any, labels: pd.Index) -> np.ndarray:
        """The option `weights` in the order of these labels. Sets `stated_weights`."""
        weights = one_each(given, labels, "weights")
        self.stated_weights = tuple(weights.tolist())
        return weights

    def in_order(self, stated: ByScenario) -> ByScenario:
        """Volumes as they were stated, with one for each scenario; or one for all."""
        if len(stated) == 1:
            return stated
        return stated.take(self.volume_of, self.labels)

    @cached_property
    def flows(self) -> ByScenario:
        """It has one entry if volumes do not vary. With no flows, each pair of different towns
        counts once.
        """
        if self._flows is not None:
            return self.in_order(self._flows)
        pairs = np.outer(self._is_town, self._is_town) * (1 - np.eye(len(self._is_town)))
        return ByScenario(pairs[None], [0], [1.0], self.network.nodes)

    def volumes_on(self, days: Any = slice(None)) -> np.ndarray:
        """The flows of these scenarios, as `of_days` would give them."""
        if len(self.flows) > 1:
            return self.flows.on(days)
        if np.isscalar(days):
            return self.flows.on(0)
        return self.flows.on(slice(None))


def _matched(volumes: ByScenario, scenarios: pd.Index) -> np.ndarray:
    """For each of the network's scenarios, the position of its volumes."""
    if volumes.labels is None and len(volumes) == len(scenarios):
        return np.arange(len(scenarios))
    labels = volume_labels(volumes)
    order = pd.Index(map(plain, labels), dtype=object).get_indexer(list(map(plain, scenarios)))
    if len(labels) != len(scenarios) or (order < 0).any():
        raise InputError(
            f"The volumes have the scenarios {listing(labels)}, but the network has "
            f"{listing(scenarios)}. Give both the same, or give the network only one."
        )
    return order


def refuse_volumes_under_late_links() -> None:
    """A guarantee is for the times of all days, and the volumes of a normal one."""
    raise InputError(
        f"{either('A budget of late links', '--late-links')} does not work with volumes by "
        "scenario. Give one volume, such as the peak's, or draw scenarios of delays."
    )

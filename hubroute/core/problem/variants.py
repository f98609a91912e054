"""A problem on other scenarios than its own. Its weights and volumes change with them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.network import Network, with_weights
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.scenarios import stated_volumes, volume_labels
from hubroute.core.problem.sites import demand_of_towns
from hubroute.core.util import checks
from hubroute.core.util.labels import as_index


def volume_option(problem: Problem) -> str:
    """The option that states its volumes. Any other follows from that one."""
    if isinstance(problem.flows, np.ndarray | ByScenario):
        return "flows"
    return "demand"


def _with_volumes(problem: Problem, volumes: Any, **changes: Any) -> Problem:
    """The problem with these volumes, and with no `weights` unless `changes` has some."""
    return problem.replace(**{volume_option(problem): volumes, "weights": None, **changes})


def on_scenarios(problem: Problem, days: Any, **changes: Any) -> Problem:
    """The problem with only the scenarios at these positions, or of this mask."""
    labels = problem.scenarios.labels[days]
    changes = {"network": problem.network.select(scenarios=labels), "weights": None, **changes}
    volumes = stated_volumes(problem)
    if volumes is None:
        return problem.replace(**changes)
    own = np.broadcast_to(problem.scenarios.volume_of, problem.scenarios.count)[days]
    return _with_volumes(problem, volumes.take(own, labels), **changes)


def equally_likely(problem: Problem) -> Problem:
    """The problem with the same weight for every scenario."""
    count = problem.scenarios.count
    network = with_weights(problem.network, np.ones(count))
    return on_scenarios(problem, np.arange(count), network=network)


def volume_weights(problem: Problem) -> np.ndarray:
    """How likely each of the stated volumes is, whatever the times."""
    scenarios = problem.scenarios
    return np.bincount(np.broadcast_to(scenarios.volume_of, scenarios.count), scenarios.weights)


def at_mean_volume(problem: Problem, **changes: Any) -> Problem:
    """The problem with the mean of its volumes in every scenario of its times."""
    volumes = stated_volumes(problem)
    if volumes is None:
        return problem.replace(**changes)
    if len(problem.given_network.scenarios) == problem.scenarios.count:
        changes = {"network": problem.network, **changes}
    return _with_volumes(problem, volumes.mean(volume_weights(problem)), **changes)


def on_normal_day(problem: Problem, **changes: Any) -> Problem:
    """The problem with one scenario, which has the nominal times and the mean volumes."""
    return at_mean_volume(problem, network=problem.network.nominal, weights=None, **changes)


def on_scenarios_of(problem: Problem, other: Problem) -> Problem:
    """The problem on the scenarios of another, which has the same volumes."""
    return problem.replace(network=other.given_network, weights=other.weights)


def on_times(problem: Problem, network: Network, **changes: Any) -> Problem:
    """The problem on another network with the same nodes, with each of its volumes in each of that
    one's scenarios.
    """
    volumes = stated_volumes(problem)
    if volumes is None:
        return problem.replace(network=network, weights=None, **changes)
    crossed = volumes.replace(is_crossed=True)
    weights = volume_weights(problem)
    return _with_volumes(problem, crossed, network=network, weights=weights, **changes)


def at_volumes(problem: Problem, weight_by_factor: Mapping[float, float]) -> Problem:
    """The problem with its volumes times each factor, in every scenario of its times.

    If it came from this function, the factors take the place of the earlier ones.
    """
    if problem.demand is None:
        raise InputError("There are no volumes to multiply. Give `demand` or `flows`.")
    factors = np.array([checks.number("volume", x, positive=True) for x in weight_by_factor])
    if not len(factors):
        raise InputError("`volume` needs at least one factor.")
    volumes = stated_volumes(problem)
    network = problem.network
    if volumes is None and isinstance(problem.flows, np.ndarray):
        base = problem.flows
    elif volumes is None:
        base = demand_of_towns(problem)[0]
    elif volumes.is_crossed and len(volumes.bases) == 1:
        base = volumes.bases[0]
        network = problem.given_network
    elif len(factors) == 1:
        scaled = volumes.replace(factors=factors * volumes.factors)
        return _with_volumes(problem, scaled, weights=problem.weights)
    else:
        raise InputError(
            f"The volumes have {len(volume_labels(volumes))} scenarios already, so `volume` takes "
            "only one factor, which scales them all."
        )
    if len(factors) == 1:
        return _with_volumes(problem, factors[0] * base, network=network)
    labels = as_index((f"{factor:.10g}" for factor in factors), "scenario")
    crossed = ByScenario(base[None], 0 * factors, factors, network.nodes, labels, is_crossed=True)
    return _with_volumes(problem, crossed, network=network, weights=list(weight_by_factor.values()))

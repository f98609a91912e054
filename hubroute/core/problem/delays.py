"""Road delays: drawn at random, or within a budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util import checks
from hubroute.core.util.labels import locate
from hubroute.core.util.tables import as_matrices, is_data_array

# Saved files hold notes as bare text, so this one is told by its words when they are opened.
SCENARIOS_SET_ASIDE = (
    "The budget of late links applies to the normal day of the {count:,} scenarios, which are "
    "otherwise not used."
)


@dataclass(frozen=True, eq=False)
class Delays:
    """A recipe for scenarios: each link is late with `probability`, and takes `1 + factor` as long.

    Attributes:
        probability: One number, or a matrix with one for each link.
        factor: One number, or a matrix with one for each link.
        scenarios: How many scenarios to draw.
        seed: Links are late where
            `numpy.random.default_rng(seed).random((scenarios, n, n)) < probability`.
        symmetric: Both directions of a road share the draw above the diagonal.
    """

    probability: Any
    factor: Any
    scenarios: int
    seed: int = 0
    symmetric: bool = False

    def __post_init__(self) -> None:
        vars(self).update(
            scenarios=checks.whole("scenarios", self.scenarios),
            seed=checks.whole("seed", self.seed, least=0),
        )
        for name, most in (("probability", 1.0), ("factor", np.inf)):
            value = getattr(self, name)
            if np.isscalar(value) or value is None:
                vars(self)[name] = checks.number(f"The delay {name}", value, most)


@dataclass(frozen=True, eq=False)
class DelayBudget:
    """Every day on which at most `links` directed links are late. Nothing is sampled.

    Attributes:
        links: How many may be late at once.
        factor: A late link takes `1 + factor` as long as on a normal day. One number, or a matrix
            with one for each link.
    """

    links: int
    factor: Any

    def __post_init__(self) -> None:
        vars(self)["links"] = checks.whole("The number of late links", self.links, least=0)
        if np.isscalar(self.factor) or self.factor is None:
            vars(self)["factor"] = checks.number("The delay factor", self.factor)

    def __repr__(self) -> str:
        if np.ndim(self.factor):
            factor = "<a matrix>"
        else:
            factor = repr(self.factor)
        return f"DelayBudget(links={self.links}, factor={factor})"


def on_nodes(budget: DelayBudget, positions: np.ndarray) -> DelayBudget:
    """The budget of a part of the network. It must be in node order."""
    if np.ndim(budget.factor) == 0:
        return budget
    return DelayBudget(budget.links, budget.factor[np.ix_(positions, positions)])


def in_node_order(budget: DelayBudget, nodes: pd.Index) -> DelayBudget:
    """The same budget, checked, with any matrix of factors in the order of `nodes`."""
    checks.instance("The budget", budget, DelayBudget)
    factor = _per_link(budget.factor, nodes, "The delay factor", np.inf)
    if factor.ndim:
        return DelayBudget(budget.links, factor)
    return DelayBudget(budget.links, float(factor))


def delays_within(budget: DelayBudget, normal: np.ndarray) -> np.ndarray:
    """What each link adds when it is late. The budget must be in node order."""
    return budget.factor * np.where(np.isfinite(normal), normal, 0.0)


def link_parameters(delays: Delays, nodes: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """Probability and factor, ready to broadcast against a matrix over `nodes`."""
    return (
        _per_link(delays.probability, nodes, "The delay probability", 1.0),
        _per_link(delays.factor, nodes, "The delay factor", np.inf),
    )


def draw(delays: Delays, times: np.ndarray, nodes: pd.Index, start: int, stop: int) -> np.ndarray:
    """Scenarios `start` to `stop` of the recipe, without drawing those before them."""
    probability, factor = link_parameters(delays, nodes)
    stream = np.random.PCG64(delays.seed).advance(start * times.size)
    luck = np.random.Generator(stream).random((stop - start, *times.shape))
    if delays.symmetric:
        luck = np.triu(luck) + np.triu(luck, 1).transpose(0, 2, 1)
    return np.where(luck < probability, (1 + factor) * times, times)


def _per_link(given: Any, nodes: pd.Index, name: str, most: float) -> np.ndarray:
    """One number, or a matrix in node order, checked to lie from 0 to `most`."""
    if isinstance(given, float):
        return np.array(given)
    matrices = as_matrices(given, name)
    values = matrices.values[0]
    has_labels = isinstance(given, pd.DataFrame) or (is_data_array(given) and given.indexes)
    if has_labels:
        order = locate(matrices.nodes, nodes, name)
        values = values[np.ix_(order, order)]
    if len(matrices.values) > 1 or len(values) != len(nodes):
        raise InputError(f"{name} must be a number or one {len(nodes)} x {len(nodes)} matrix.")
    np.fill_diagonal(values, 0)
    for i, j in np.argwhere(~np.isfinite(values) | (values < 0) | (values > most))[:1]:
        origin, destination = nodes[[i, j]]
        checks.number(f"{name} from {origin!r} to {destination!r}", float(values[i, j]), most)
    return values

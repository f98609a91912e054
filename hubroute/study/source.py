"""Scenarios for a study, drawn or observed, cut into batches that are made only when needed."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.messages import for_python
from hubroute.core.problem.delays import Delays, link_parameters
from hubroute.core.problem.encoding import FORMAT
from hubroute.core.problem.network import Network, delayed, with_scenarios
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.scenarios import crossed_labels, stated_volumes, volume_labels
from hubroute.core.problem.variants import volume_option, volume_weights
from hubroute.core.util.labels import listing
from hubroute.core.util.machine import require_memory, require_network_fits

_BYTES_PER_RESULT = 200


class Batch(NamedTuple):
    base: Network
    delays: Delays | None = None
    start: int = 0
    stop: int = 0
    volumes: dict[str, Any] | None = None  # Arguments of `Problem`, where volumes are by scenario.

    def applied(self, problem: Problem) -> Problem:
        """The problem on these scenarios."""
        return problem.replace(network=self.network(), **{"weights": None, **(self.volumes or {})})

    def network(self) -> Network:
        return (
            self.base
            if self.delays is None
            else delayed(self.base, self.delays, self.start, self.stop)
        )


class Source:
    """`scenarios` on the nodes of a problem: a recipe, another network, or by default its own.

    Each scenario that is not its own is combined with each of the problem's volumes.

    Attributes:
        labels, weights: Those of all combinations.
    """

    labels: pd.Index
    weights: np.ndarray

    def __init__(self, problem: Problem, scenarios: Delays | Network | None) -> None:
        self._take_times(problem.network, scenarios)
        self._times = len(self.labels)
        self._problem = problem
        self._is_own = scenarios is None
        volumes = stated_volumes(problem)
        if volumes is not None and not self._is_own:
            self.labels = crossed_labels(volume_labels(volumes), self.labels)
            self.weights = np.outer(self.weights, volume_weights(problem)).ravel()

    def _volumes(self, start: int, stop: int) -> dict[str, Any] | None:
        """Those of a `Batch` with these scenarios of time."""
        problem = self._problem
        volumes = stated_volumes(problem)
        if volumes is None:
            return None
        if self._is_own:
            days = problem.scenarios.volume_of[start:stop]
            return {volume_option(problem): volumes.take(days, None)}
        crossed = volumes.replace(is_crossed=True)
        return {volume_option(problem): crossed, "weights": volume_weights(problem)}

    def _take_times(self, network: Network, scenarios: Delays | Network | None) -> None:
        """Check the scenarios of time, and set their labels and weights."""
        self.delays = scenarios if isinstance(scenarios, Delays) else None
        if self.delays is not None:
            count, self.base = self.delays.scenarios, network.nominal
            link_parameters(self.delays, network.nodes)
            require_memory(count * _BYTES_PER_RESULT, f"{count:,} scenarios", "Use fewer.")
            self.labels = pd.RangeIndex(count, name="scenario")
            self.weights = np.full(count, 1 / count)
            return
        if not isinstance(scenarios, Network | None):
            raise InputError(
                f"`scenarios` must be Delays or a Network, not a {type(scenarios).__name__}."
            )
        self.base = scenarios or network
        if len(missing := network.nodes[~network.nodes.isin(self.base.nodes)]):
            raise InputError(f"The scenarios have no node {listing(missing)}. Use the same labels.")
        if not self.base.nodes.equals(network.nodes):
            self.base = self.base.select(network.nodes)
        self.labels, self.weights = self.base.scenarios, self.base.probabilities

    def whole(self) -> Problem:
        """The problem on all of them."""
        require_network_fits(len(self.base.nodes), len(self.labels))
        if self._is_own:
            return self._problem
        batch = Batch(self.base, self.delays, 0, self._times, self._volumes(0, self._times))
        return batch.applied(self._problem)

    def batch_size(self) -> int:
        """It depends on the network alone, so that results do not depend on the executor."""
        nodes = len(self.base.nodes)
        return 500 if nodes <= 20 else 16 if nodes <= 200 else 1

    def count(self, size: int) -> int:
        return -(-self._times // size)

    def batches(self, size: int) -> Iterator[Batch]:
        for start in range(0, self._times, size):
            stop = min(start + size, self._times)
            base = self.base
            if self.delays is None:
                base = with_scenarios(base, base.values[start:stop].copy(), range(start, stop))
            yield Batch(base, self.delays, start, stop, self._volumes(start, stop))


def about(options: Mapping[str, Any]) -> dict[str, str]:
    """The attributes that say how to word a result, from the options of its problem."""
    attributes = {"minimize": options.get("minimize", "time"), "currency": options.get("currency")}
    return {name: value for name, value in attributes.items() if value is not None}


def as_result(study: str, network: Network, variables: dict[str, Any], **coords: Any) -> xr.Dataset:
    attrs = {"format": FORMAT, "study": study, "network": network.name, "unit": network.unit}
    result = xr.Dataset(variables, {"node": network.nodes, **coords}, attrs)
    # Users get plain messages. Their marks stay in the encoding, which is not saved.
    marks = result.encoding.setdefault("marks", {})
    for name in ("message", "stand_in_message"):
        if name in result:
            messages = result[name].to_numpy()
            marks.update({for_python(marked): marked for marked in map(str, messages.flat)})
            plain = [for_python(marked) for marked in messages.flat]
            result[name] = result[name].copy(data=np.reshape(plain, messages.shape))
    return result

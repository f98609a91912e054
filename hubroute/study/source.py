"""Scenarios for a study, drawn or observed, cut into batches that are made only when needed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.messages import for_python
from hubroute.core.problem.delays import Delays, link_parameters
from hubroute.core.problem.encoding import FORMAT
from hubroute.core.problem.network import Network, delayed, with_scenarios
from hubroute.core.util.labels import listing
from hubroute.core.util.machine import require_memory, require_network_fits

_BYTES_PER_RESULT = 200


class Batch(NamedTuple):
    base: Network
    delays: Delays | None = None
    start: int = 0
    stop: int = 0

    def network(self) -> Network:
        return (
            self.base
            if self.delays is None
            else delayed(self.base, self.delays, self.start, self.stop)
        )


class Source:
    """`scenarios` on the nodes of `network`: a recipe, another network, or by default its own."""

    def __init__(self, network: Network, scenarios: Delays | Network | None) -> None:
        self.delays = scenarios if isinstance(scenarios, Delays) else None
        if self.delays is not None:
            count, self.base = self.delays.scenarios, network.nominal
            link_parameters(self.delays, network.nodes)
            require_memory(count * _BYTES_PER_RESULT, f"{count:,} scenarios", "Use fewer.")
            self.labels: pd.Index = pd.RangeIndex(count, name="scenario")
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

    def whole(self) -> Network:
        require_network_fits(len(self.base.nodes), len(self.labels))
        return Batch(self.base, self.delays, 0, len(self.labels)).network()

    def batch_size(self) -> int:
        """It depends on the network alone, so that results do not depend on the executor."""
        nodes = len(self.base.nodes)
        return 500 if nodes <= 20 else 16 if nodes <= 200 else 1

    def count(self, size: int) -> int:
        return -(-len(self.labels) // size)

    def batches(self, size: int) -> Iterator[Batch]:
        for start in range(0, len(self.labels), size):
            stop = min(start + size, len(self.labels))
            if self.delays is None:
                yield Batch(
                    with_scenarios(
                        self.base, self.base.values[start:stop].copy(), range(start, stop)
                    )
                )
            else:
                yield Batch(self.base, self.delays, start, stop)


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

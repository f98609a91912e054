"""The plain facts of a network, for `hubroute check`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.network import Network
from hubroute.core.util.labels import counted, listing
from hubroute.core.wording.formats import Formats
from hubroute.io.checks import link


def facts(network: Network) -> Iterator[str]:
    times, places = network.values, network.coordinates
    links = times[np.isfinite(times) & ~np.eye(times.shape[1], dtype=bool)]
    yield f"{counted(len(network.nodes), 'node')}: {listing(network.nodes)}"
    yield f"{counted(len(network.scenarios), 'scenario')}: {listing(network.scenarios)}"
    yield f"Unit: {network.unit or 'none stated'}"
    yield f"Coordinates: {'none' if places is None else ', '.join(places)}"
    if links.size:
        shortest, longest = (Formats.of(network.unit).time(x) for x in (links.min(), links.max()))
        yield f"Links: from {shortest} to {longest}"
    if missing := int(np.isinf(times).sum()):
        yield f"Missing: {counted(missing, 'link')}. No route will use them."
    back = times.transpose(0, 2, 1)
    if (is_slower := times > back * (1 + 1e-9)).any():
        excess = np.subtract(times, back, out=np.zeros(times.shape), where=is_slower)
        day, i, j = map(int, np.unravel_index(excess.argmax(), excess.shape))
        yield (
            f"Asymmetric: the directions differ for {counted(int(is_slower.sum()), 'pair')}. "
            f"Most of all, {link(network, i, j, day)}, and {back[day, i, j]:g} back."
        )

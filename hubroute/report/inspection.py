"""What looks suspicious in a network, for `hubroute check`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.network import Network
from hubroute.core.solution.summary import duration
from hubroute.core.util.labels import counted, listing

_DETOUR_RATIO = 1.5
_MOST_WAYPOINTS = 200


def facts(network: Network) -> list[str]:
    times = network.values
    links = times[np.isfinite(times) & ~np.eye(times.shape[1], dtype=bool)]
    lines = [
        f"{counted(len(network.nodes), 'node')}: {listing(network.nodes)}",
        f"{counted(len(network.scenarios), 'scenario')}: {listing(network.scenarios)}",
        f"Unit: {network.unit or 'none stated'}",
        f"Coordinates: {'none' if network.coordinates is None else ', '.join(network.coordinates)}",
    ]
    if links.size:
        lines.append(
            f"Links: from {duration(links.min())} to {duration(links.max(), network.unit)}"
        )
    return lines


def suspicions(network: Network) -> list[str]:
    return [
        *_isolated(network),
        *_instant(network),
        *_asymmetric(network),
        *_longer_than_detours(network),
    ]


def _link(network: Network, day: int, origin: int, destination: int) -> str:
    first, second = network.nodes[[origin, destination]]
    where = (
        f" in scenario {listing(network.scenarios[[day]])}" if len(network.scenarios) > 1 else ""
    )
    return f"{first!r} to {second!r}{where} takes {network.values[day, origin, destination]:g}"


def _isolated(network: Network) -> Iterator[str]:
    linked = np.isfinite(network.values) & ~np.eye(len(network.nodes), dtype=bool)
    if len(network.nodes) > 1:
        no_exit, no_entry = (~linked.any(axis=2)).any(axis=0), (~linked.any(axis=1)).any(axis=0)
        for is_so, words in (
            (no_exit & no_entry, "Isolated, with no link in or out"),
            (no_exit & ~no_entry, "No link leads out of"),
            (no_entry & ~no_exit, "No link leads into"),
        ):
            if is_so.any():
                yield f"{words}: {listing(network.nodes[is_so])}."
    if missing := int(np.isinf(network.values).sum()):
        yield f"Missing: {counted(missing, 'link')}. No route will use them."


def _instant(network: Network) -> Iterator[str]:
    is_zero = (network.values == 0) & ~np.eye(len(network.nodes), dtype=bool)
    if is_zero.any():
        example = _link(network, *map(int, np.unravel_index(is_zero.argmax(), is_zero.shape)))
        yield f"Zero time on {counted(int(is_zero.sum()), 'link')}: {example}. No link is inf."


def _asymmetric(network: Network) -> Iterator[str]:
    there, back = network.values, network.values.transpose(0, 2, 1)
    is_slower = there > back * (1 + 1e-9)
    if is_slower.any():
        excess = np.subtract(there, back, out=np.zeros(there.shape), where=is_slower)
        day, i, j = map(int, np.unravel_index(excess.argmax(), excess.shape))
        yield (
            f"Asymmetric: the directions differ for {counted(int(is_slower.sum()), 'pair')}. "
            "Most of all, "
            f"{_link(network, day, i, j)}, and {back[day, i, j]:g} back."
        )


def _longer_than_detours(network: Network) -> Iterator[str]:
    """By way of one other node; on a large network, one of a sample."""
    times = network.values
    detours = times.copy()
    waypoints = range(0, times.shape[1], -(-times.shape[1] // _MOST_WAYPOINTS))
    for via in waypoints:
        np.minimum(detours, times[:, :, [via]] + times[:, [via], :], out=detours)
    is_long = np.isfinite(times) & (times > _DETOUR_RATIO * detours * (1 + 1e-9))
    if is_long.any():
        excess = np.subtract(times, detours, out=np.zeros(times.shape), where=is_long)
        day, i, j = map(int, np.unravel_index(excess.argmax(), excess.shape))
        by_way = times[day, i] + times[day, :, j]
        yield (
            f"Far longer than a detour: {counted(int(is_long.sum()), 'link')}. Most of all, "
            f"{_link(network, day, i, j)}, and {by_way.min():g} by way of "
            f"{listing(network.nodes[[by_way.argmin()]])}."
        )

"""What looks wrong in a network. `check`, `solve` and `read_network` all run these."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import great_circles
from hubroute.core.problem.network import Network
from hubroute.core.util.labels import counted, listing
from hubroute.io.notes import Doubt, flag
from hubroute.io.shape import Table
from hubroute.io.units import KM

# A link that is this many times as long as a detour is worth a word.
_DETOUR_RATIO = 1.5
# Times that keep within this of each detour count as consistent.
_CONSISTENT_RATIO = 1.25
# The share of links that may stay inconsistent once the slips are mended, and how many those are.
_INCONSISTENT_SHARE, _MOST_SLIPS = 0.001, 3
# Detours go by way of a place's nearest neighbours, which keeps the checks quadratic.
_NEIGHBOURS = 3
# A diagonal above this share of the usual value is more than travel within a town.
_LARGE_DIAGONAL, _LARGE_ROUTED_DIAGONAL = 0.25, 0.02
_MANY_ZEROS = 0.25
# How many times further from its nearest neighbour than the others are from each other.
_FAR = 4


class Misplaced(Doubt):
    """It is about the file of coordinates, which may not be that of the roads."""

    __slots__ = ()


def check_diagonal(table: Table, notes: list[str], *, is_routed: bool) -> None:
    """A matrix from one set of places to another is square too, but its diagonal gives it away."""
    values = table.values[0]
    own = np.where(np.isfinite(values.diagonal()), values.diagonal(), 0)
    if not (own > 0).any():
        return
    others = np.where(np.eye(len(own), dtype=bool), np.inf, values)
    links = others[np.isfinite(others)]
    usual = np.median(links) if len(links) else np.inf
    is_filler = (own == own[0]).all() and not is_routed  # Such as 9999 all the way down.
    if is_routed and own.max() > _LARGE_ROUTED_DIAGONAL * usual:
        raise InputError(
            f"its sources are not its destinations: from a place to itself is up to "
            f"{own.max():,g}, not 0. Ask for all places to all, in one order."
        )
    if (not is_filler and np.median(own) > _LARGE_DIAGONAL * usual) or (
        not is_filler and 2 * (own > others.min(axis=1)).sum() >= len(own)
    ):
        notes.append(
            Doubt(
                f"The diagonal runs up to {own.max():,g}, and is ignored. Are the rows and the "
                "columns the same places, in the same order? If so, set it to 0."
            )
        )
    else:
        notes.append("The diagonal is not 0, and is ignored.")


def findings(network: Network, km: float | None = None, unit: str = "") -> list[str]:
    """Doubts and plainer remarks.

    If the file held distances, in `unit`, then `km` is the length of one of the network's units.
    """
    with np.errstate(all="ignore"):
        against_map, zeros = list(_against_the_map(network, km, unit)), list(_zeros(network))
        has_false_zeros = any(isinstance(note, Doubt) for note in zeros)
        return [
            *_isolated(network),
            *zeros,
            *(against_map or _far_places(network)),
            *(() if has_false_zeros else _against_detours(network)),
        ]


def link(network: Network, origin: int, destination: int, day: int = 0) -> str:
    first, second = network.nodes[[origin, destination]]
    where = f" in scenario {listing(network.scenarios[[day]])}" * (len(network.scenarios) > 1)
    time = f"{network.values[day, origin, destination]:g} {network.unit}".rstrip()
    return f"{first!r} to {second!r}{where} takes {time}"


def _isolated(network: Network) -> Iterator[str]:
    linked = np.isfinite(network.values)
    no_exit, no_entry = ((linked.sum(axis=axis) < 2).any(axis=0) for axis in (2, 1))
    for is_so, words in (
        (no_exit & no_entry, "Isolated, with no link in or out"),
        (no_exit & ~no_entry, "No link leads out of"),
        (no_entry & ~no_exit, "No link leads into"),
    ):
        if is_so.any() and len(network.nodes) > 1:
            yield f"{words}: {listing(network.nodes[is_so])}."


def _zeros(network: Network) -> Iterator[str]:
    """Places at one spot have the same times to all others. A 0 for no road does not."""
    times = network.values
    is_zero = (times == 0) & ~np.eye(times.shape[1], dtype=bool)
    if not (count := int(is_zero.sum())):
        return
    days, origins, destinations = np.argwhere(is_zero)[:200].T
    first, second = times[days, origins], times[days, destinations]
    is_apart = ~np.isclose(first, second, rtol=0.2, atol=0.2 * np.median(first)).all(axis=1)
    said = f"Zero time on {counted(count, 'link')}: "
    said += f"{link(network, origins[0], destinations[0], days[0])}."
    share = count / (times.size - times[:, 0].size)
    if share == 1 or (
        times.shape[1] > 3 and is_apart.any() and (share >= _MANY_ZEROS or count > times.shape[1])
    ):
        yield Doubt(f"{said} If 0 stands for no road, give {flag('no_link', 0)}.")
    else:
        yield said


def _against_the_map(network: Network, km: float | None, unit: str) -> Iterator[str]:
    places, times = network.coordinates, network.values[0]
    if places is None or "lat" not in places or len(times) < 4:
        return
    straight = great_circles(places)
    ratios = np.where((times > 0) & np.isfinite(times) & (straight > 1), times / straight, np.nan)
    has_links = ~np.isnan(ratios).all(axis=1)
    if has_links.sum() < 4:
        return
    by_place = np.full(len(times), np.nan)
    by_place[has_links] = np.nanmedian(ratios[has_links][:, :: 1 + len(times) // 200], axis=1)
    usual = float(np.nanmedian(by_place))
    if (is_off := by_place < 0.4 * usual).any():
        yield Misplaced(
            f"The coordinates of {listing(network.nodes[is_off])} lie far from where the roads "
            "say. Are the latitude and longitude swapped, or mistyped?"
        )
    if km is not None and usual * km < 0.97:
        could_be_miles = unit != "mi" and usual * km * KM["mi"] >= 0.97
        yield Doubt(
            f"The roads are shorter than straight lines between the places: {usual * km:.0%} of "
            "them, as a rule. "
            + (
                f"If they are in miles, give {flag('unit', 'miles')}, and a speed in miles an hour."
                if could_be_miles
                else "Check the unit, and the coordinates."
            )
        )


def _far_places(network: Network) -> Iterator[str]:
    times = network.values[0]
    if len(times) < 5:
        return
    nearest = np.where(np.eye(len(times), dtype=bool), np.inf, times).min(axis=1)
    furthest = np.argsort(np.where(np.isfinite(nearest), -nearest, 0))[: 1 + len(times) // 20]
    for count in range(1, min(len(furthest), 3) + 1):
        if not nearest[furthest[count - 1]] > _FAR * np.median(nearest):
            return
        is_rest = ~np.isin(np.arange(len(times)), furthest[:count])
        width = times.max(axis=0, where=is_rest[:, None], initial=0)[is_rest].max()
        if np.inf > nearest[furthest[count - 1]] > _FAR * width > 0:
            yield Doubt(
                f"{listing(network.nodes[furthest[:count]])} lies far from the rest: "
                f"{nearest[furthest[0]]:,.0f} from the nearest, where no others are over "
                f"{width:,.0f} apart. Check its coordinates, or its row."
            )
            return


def _against_detours(network: Network) -> Iterator[str]:
    """On the first scenario. A few links that break the rule which all others keep are slips."""
    times = network.values[0]
    if len(times) < 3:
        return
    shortest = _shortest_detours(times)
    is_long = np.isfinite(times) & (times > _DETOUR_RATIO * (1 + 1e-9) * shortest)
    if not is_long.any() and not _one_sided(times).any():
        return
    # A slip upsets only the rows and columns of its two places, and a few cells beside.
    upset = np.count_nonzero(times > _CONSISTENT_RATIO * shortest)
    could_be_slips = upset <= _INCONSISTENT_SHARE * times.size + 8 * _MOST_SLIPS * len(times)
    if slips := could_be_slips and _slips(times):
        shown = [
            f"{link(network, i, j)}, where its neighbours suggest about {x:.3g}"
            for i, j, x in slips
        ]
        yield Doubt(f"{'; '.join(shown)}. Is it mistyped?")
    elif is_long.any():
        i, j = np.unravel_index(np.where(is_long, times - shortest, 0).argmax(), times.shape)
        by_way = times[i] + times[:, j]
        yield (
            f"Far longer than a detour: {counted(int(is_long.sum()), 'link')}. Most of all, "
            f"{link(network, int(i), int(j))}, and {by_way.min():g} by way of "
            f"{listing(network.nodes[[by_way.argmin()]])}."
        )


def _detours(times: np.ndarray) -> Iterator[np.ndarray]:
    """Each pair's time by way of each of the origin's nearest neighbours."""
    count = min(_NEIGHBOURS, len(times) - 1)
    others = times.copy()
    np.fill_diagonal(others, np.inf)
    near = np.argpartition(others, count - 1, axis=1)[:, :count].T.copy()
    del others  # On a large network, getting fresh memory takes longer than the sums.
    for neighbour in near:
        detour = times[neighbour]
        detour += times[np.arange(len(times)), neighbour][:, None]
        yield detour


def _shortest_detours(times: np.ndarray) -> np.ndarray:
    return reduce(lambda least, detour: np.minimum(least, detour, out=least), _detours(times))


def _one_sided(times: np.ndarray) -> np.ndarray:
    """Where the two directions differ by much, if that is so of only one or two pairs."""
    is_slower = np.isfinite(times) & (times > _DETOUR_RATIO * times.T)
    return is_slower | is_slower.T if is_slower.sum() <= 2 else np.zeros(times.shape, bool)


def _slips(times: np.ndarray) -> list[tuple[int, int, float]]:
    """A few pairs which, given the times that their neighbours suggest, mend the rest."""
    if len(times) < 6 or not np.isfinite(times).all():
        return []
    times, slips = times.copy(), []
    for _ in range(_MOST_SLIPS):
        detours = np.array(list(_detours(times)))
        # By way of a neighbour, a link is at most the sum of two others, and at least their gap.
        first = detours[:, np.arange(len(times)), np.arange(len(times))] / 2
        most = np.median(detours, axis=0)
        least = np.median(detours - 2 * first[:, :, None], axis=0)
        least = np.maximum(least, least.T)
        wrong = np.maximum(times / most, least / times)
        wrong[_one_sided(times)] *= _DETOUR_RATIO
        wrong[~np.isfinite(wrong) | (np.maximum(times, least) < np.median(first))] = 0
        i, j = map(int, np.unravel_index(wrong.argmax(), wrong.shape))
        if wrong[i, j] <= _DETOUR_RATIO:
            return []
        suggested = float(np.delete(times[i] + times[:, j], [i, j]).min())
        if not 1 / _CONSISTENT_RATIO < times[i, j] / times[j, i] < _CONSISTENT_RATIO:
            suggested = float(times[j, i])
        slips.append((i, j, suggested))
        times[i, j] = times[j, i] = suggested
        if (times > _CONSISTENT_RATIO * _shortest_detours(times)).mean() <= _INCONSISTENT_SHARE:
            return slips
    return []

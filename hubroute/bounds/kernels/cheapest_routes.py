"""The routes of one hub and one type of van that have the least reduced cost.

A label is a route, built backward from the hub. Routes are ng-routes, as in `ng_routes`, so every
true route is among them. One limit is counted in whole steps, and any second one exactly.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline

MEMORY = 7  # Neighbours that a town remembers.
ALL_MEMORY = (1 << MEMORY) - 1
FORBIDDEN = 255  # In place of a memory: the route has been at that town too lately.
LEVELS = 12  # A label beats another only if it is a whole level lower on the second limit.
NONE = -1
LABEL = np.dtype(
    [("cost", "f8"), ("used", "f4"), ("parent", "i4"), ("next", "i4"), ("town", "i2"),
     ("memory", "i2")]
)  # fmt: skip


class Legs(NamedTuple):
    """What a route adds up: a cost, or the use of a limit."""

    between: np.ndarray  # (the stop that is first so far, the stop that is put before it)
    last: np.ndarray  # By town: as the stop next to the hub.
    first: np.ndarray  # By town: as the first stop, once the route is complete.


class Towns(NamedTuple):
    """Which towns are near each other."""

    nearest: np.ndarray  # (town, rank)
    memory_after: np.ndarray  # (town, its memory, the next town)


class Room(NamedTuple):
    """The memory of one search."""

    labels: np.ndarray
    waiting: np.ndarray  # (steps, town): the first of a list of labels.
    forgetful: np.ndarray  # (steps, town): the cheapest label there that remembers nothing,
    forgetful_cost: np.ndarray  # and its cost.
    least: np.ndarray  # (town, level, memory): the least cost so far with no more of either.
    best: np.ndarray  # By town: the cheapest route that begins there,
    best_cost: np.ndarray  # and its cost.
    by_steps: np.ndarray  # The least cost of a route of so many steps.


def new_towns(apart: np.ndarray) -> Towns:
    """From how far each two towns lie apart."""
    count = len(apart)
    nearest = np.argsort(np.where(np.eye(count, dtype=bool), np.nan, apart), kind="stable")[:, :-1]
    members = np.full((count, MEMORY), count)
    members[:, : count - 1] = nearest[:, :MEMORY]
    bit = np.zeros((count + 1, count), np.uint8)  # What each town is in the memory of each.
    bit[members, np.arange(count)[:, None]] = 1 << np.arange(MEMORY)
    bit[count] = 0
    after = bit[:count, None].copy()
    after[np.arange(count), 0, np.arange(count)] = FORBIDDEN
    for member in members.T:
        with_member = after | bit[member, None]
        is_town = member < count
        with_member[is_town, :, member[is_town]] = FORBIDDEN
        after = np.concatenate([after, with_member], axis=1)
    return Towns(np.ascontiguousarray(nearest, np.int32), after)


def new_room(towns: int, steps: int, labels: int) -> Room:
    """Room for routes of up to so many steps."""
    return Room(
        labels=np.zeros(labels, LABEL),
        waiting=np.zeros((steps + 1, towns), np.int32),
        forgetful=np.zeros((steps + 1, towns), np.int32),
        forgetful_cost=np.zeros((steps + 1, towns)),
        least=np.zeros((towns, LEVELS + 1, 1 << MEMORY)),
        best=np.zeros(towns, np.int32),
        best_cost=np.zeros(towns),
        by_steps=np.zeros(steps + 1),
    )


@entry
def find_routes(
    towns: Towns,
    costs: Legs,
    prizes: np.ndarray,
    steps: Legs,
    most_steps: int,
    shares: Legs,
    levels: int,
    tried: int,
    room: Room,
) -> bool:
    """Fill `best`, `best_cost` and `by_steps`. Returns False if the room for labels ran out.

    A stop earns its prize, which is -inf if it is barred. `shares` are of the second limit, which
    counts if there are `levels`. A stop is preceded only by its `tried` nearest towns. Unless that
    is all of them, labels are also compared whatever they remember, which is quick and not exact.
    """
    compared = index(ALL_MEMORY * (tried == len(prizes) - 1))
    _clear(room, most_steps, levels, compared)
    count = index(0)
    for town in range(len(prizes)):
        cost = costs.last[town] - prizes[town]
        used = shares.last[town] * (levels > 0)
        if cost < np.inf and steps.last[town] <= most_steps and used <= 1:
            step = index(steps.last[town])
            count = _add(room, count, step, town, cost, used, index(0), NONE, compared)
    for step in range(most_steps + 1):
        for town in range(len(prizes)):
            number = index(room.forgetful[step, town])
            if number == NONE:
                number = index(room.waiting[step, town])
            else:
                room.labels[number]["next"] = room.waiting[step, town]
            while number != NONE:
                label = room.labels[number]
                if count + tried > len(room.labels):
                    return False
                if _is_unbeaten(room.least[town], label, levels, compared):
                    closes = step + steps.first[town] <= most_steps
                    if closes and (not levels or label["used"] + shares.first[town] <= 1):
                        _complete(room, number, step, label["cost"] + costs.first[town])
                    count = _extend(
                        towns, costs, prizes, steps, most_steps, shares, levels, tried, room,
                        count, number, step, compared,
                    )  # fmt: skip
                number = index(label["next"])
    return True


@inline
def _clear(room: Room, most_steps: int, levels: int, compared: int) -> None:
    """Forget the last search."""
    for step in range(most_steps + 1):
        room.by_steps[step] = np.inf
        for town in range(len(room.best)):
            room.waiting[step, town] = room.forgetful[step, town] = NONE
            room.forgetful_cost[step, town] = np.inf
    for town in range(len(room.best)):
        room.best_cost[town] = np.inf
        for level in range(levels + 1):
            for memory in range(compared + 1):
                room.least[town, level, memory] = np.inf


@inline
def _add(
    room: Room,
    count: int,
    step: int,
    town: int,
    cost: float,
    used: float,
    memory: int,
    parent: int,
    compared: int,
) -> int:
    """Keep a new label until its turn, and return how many there are."""
    number = count
    if compared and (memory or used):
        room.labels[number]["next"] = room.waiting[step, town]
        room.waiting[step, town] = number
    else:
        if room.forgetful[step, town] != NONE:
            number = index(room.forgetful[step, town])
        room.forgetful[step, town] = number
        room.forgetful_cost[step, town] = cost
    label = room.labels[number]
    label["cost"] = cost
    label["used"] = used
    label["parent"] = parent
    label["town"] = town
    label["memory"] = memory
    return max(count, number + 1)


@inline
def _is_unbeaten(least: np.ndarray, label: np.void, levels: int, compared: int) -> bool:
    """Whether no earlier label at its town is as good in every way. If so, note it in `least`."""
    own = index(label["memory"] & compared)
    cost = label["cost"]
    if cost >= least[int(label["used"] * levels), own]:
        return False
    for level in range(int(np.ceil(label["used"] * levels)), levels + 1):
        memory = own
        if least[level, own] <= cost:
            break
        while memory <= compared:  # Through all memories that include its own.
            least[level, memory] = min(least[level, memory], cost)
            memory = (memory + 1) | own
    return True


@inline
def _complete(room: Room, number: int, step: int, cost: float) -> None:
    """Note that this label is a whole route, of this cost."""
    town = room.labels[number]["town"]
    room.by_steps[step] = min(room.by_steps[step], cost)
    if cost < room.best_cost[town]:
        room.best_cost[town] = cost
        room.best[town] = number


@inline
def _extend(
    towns: Towns,
    costs: Legs,
    prizes: np.ndarray,
    steps: Legs,
    most_steps: int,
    shares: Legs,
    levels: int,
    tried: int,
    room: Room,
    count: int,
    number: int,
    step: int,
    compared: int,
) -> int:
    """Put each town that fits before one label, and return how many labels there are."""
    label = room.labels[number]
    here = index(label["town"])
    so_far = label["cost"]
    memory_after = towns.memory_after[here, label["memory"]]
    for rank in range(tried):
        town = np.uint32(towns.nearest[here, rank])
        later = np.uint32(step + steps.between[here, town])
        if later > most_steps:
            continue
        cost = so_far + costs.between[here, town] - prizes[town]
        if cost >= room.forgetful_cost[later, town]:
            continue
        memory = index(memory_after[town])
        used = 0.0
        if levels:
            used = label["used"] + shares.between[here, town]
        if (
            memory != FORBIDDEN
            and used <= 1
            and cost < room.least[town, int(used * levels), memory & compared]
        ):
            count = _add(
                room, count, index(later), index(town), cost, used, memory, number, compared
            )
    return count


@entry
def trace_routes(labels: np.ndarray, numbers: np.ndarray, paths: np.ndarray) -> None:
    """Write each label's stops to a row of `paths`, from the first to the last."""
    for row in range(len(numbers)):
        number = index(numbers[row])
        place = 0
        while number != NONE:
            paths[row, place] = labels[number]["town"]
            number = index(labels[number]["parent"])
            place += 1

"""The most prize that a route of each length can collect on its way to each node.

Routes are ng-routes (Baldacci, Mingozzi and Roberti, 2011): a route remembers a stop only while
it stays among that stop's neighbours. Every true route is one, so the prizes are upper bounds.
Lengths are whole steps, and every leg between two customers takes at least one.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline

MEMORY = 7  # Neighbours that a node remembers, besides itself.
_BLOCK = 16
_SELF = 1 << MEMORY
_FORBIDDEN = 255


class Graph(NamedTuple):
    """Customers come first among the nodes. An arc is near if some memory survives it."""

    legs: np.ndarray  # (origin, destination), in steps.
    near_starts: np.ndarray  # By destination, into the next two.
    near_origins: np.ndarray
    memory_after: np.ndarray  # (near arc, memory before)
    is_far: np.ndarray  # (destination, origin)


class Labels(NamedTuple):
    """Routes that no other beats, by the customer where they end, shortest first."""

    held: np.ndarray
    length: np.ndarray
    prize: np.ndarray
    memory: np.ndarray
    parent: np.ndarray  # (customer, label, its customer | its label)
    best: np.ndarray  # (node, length): the most prize of any route that ends there.
    best_label: np.ndarray  # (customer, length)
    within: np.ndarray  # (customer, memory): the most prize so far with no more memory than that.
    read: np.ndarray  # By near arc: how many labels of its origin it has carried.
    far: np.ndarray  # (customer, step in the block): the most prize that arrives by a far arc.


def build_graph(legs: np.ndarray, customers: int) -> Graph:
    """Each customer's neighbours, and what a route remembers after each near arc."""
    inner = legs[:customers, :customers]
    apart = inner + inner.T + np.diag(np.full(customers, 2**29))
    members = np.full((customers, MEMORY + 1), -1)
    members[:, : min(MEMORY, customers - 1)] = np.argsort(apart, kind="stable")[
        :, : min(MEMORY, customers - 1)
    ]
    members[:, MEMORY] = np.arange(customers)
    bit = np.zeros((customers, customers + 1), np.int64)
    bit[np.arange(customers)[:, None], members] = 1 << np.arange(MEMORY + 1)
    bit[:, -1] = 0
    moved = bit[:, members]  # (destination, origin, place in the origin's memory)
    is_other = ~np.eye(customers, dtype=bool)
    is_near = (moved.any(axis=2) | (inner.T < _BLOCK)) & is_other
    destination, origin = np.nonzero(is_near)
    held = (np.arange(_SELF)[:, None] | _SELF) >> np.arange(MEMORY + 1) & 1
    after = moved[destination, origin] @ held.T
    return Graph(
        legs.astype(np.int32),
        np.searchsorted(destination, np.arange(customers + 1)),
        origin.astype(np.uint32),
        np.where(after & _SELF, _FORBIDDEN, after).astype(np.uint8),
        ~is_near & is_other,
    )


def new_labels(graph: Graph, steps: int, most: int) -> Labels:
    """Room for `most` labels at each customer, on routes of up to so many steps."""
    nodes = len(graph.legs)
    customers = len(graph.is_far)
    return Labels(
        np.zeros(customers, np.uint32),
        np.empty((customers, most + 1), np.int32),
        np.empty((customers, most)),
        np.empty((customers, most), np.uint8),
        np.empty((customers, most, 2), np.int32),
        np.zeros((nodes, steps + 1)),
        np.zeros((customers, steps + 1), np.int32),
        np.zeros((customers, _SELF)),
        np.zeros(len(graph.near_origins), np.uint32),
        np.zeros((customers, _BLOCK)),
    )


@inline
def _keep(
    labels: Labels,
    node: int,
    length: int,
    prize: float,
    memory: int,
    origin: int,
    label: int,
    exact: bool,
) -> bool:
    """Add a label to a customer. Returns whether there was room."""
    slot = labels.held[node]
    if slot == labels.prize.shape[1]:
        return False
    labels.held[node] += 1
    labels.length[node, slot] = length
    labels.length[node, slot + 1] = 2**30
    labels.prize[node, slot] = prize
    labels.memory[node, slot] = memory
    labels.parent[node, slot, 0] = origin
    labels.parent[node, slot, 1] = label
    wider = memory
    while wider < _SELF and exact:
        labels.within[node, wider] = max(labels.within[node, wider], prize)
        wider = (wider + 1) | memory
    if prize > labels.best[node, length]:
        labels.best[node, length] = prize
        labels.best_label[node, length] = slot
    return True


@inline
def _gather_far(graph: Graph, labels: Labels, duals: np.ndarray, node: int, start: int) -> None:
    """Fill `far` for one block of lengths, from `start` on."""
    far = labels.far[node]
    for step in range(_BLOCK):
        far[step] = 0.0
    for origin in range(len(duals)):
        before = start - graph.legs[origin, node]
        if duals[origin] <= 0 or not graph.is_far[node, origin] or before <= -_BLOCK:
            continue
        if before >= 0:
            earlier = labels.best[origin, before : before + _BLOCK]
            for step in range(_BLOCK):
                far[step] = max(far[step], earlier[step])
        else:
            for step in range(-before, _BLOCK):
                far[step] = max(far[step], labels.best[origin, before + step])


@inline
def _best_origin(graph: Graph, labels: Labels, duals: np.ndarray, node: int, length: int) -> int:
    """The customer whose far arc gave the prize in `far` at this length."""
    for origin in range(len(duals)):
        before = length - graph.legs[origin, node]
        is_possible = duals[origin] > 0 and graph.is_far[node, origin] and before >= 0
        if is_possible and labels.best[origin, before] == labels.far[node, length % _BLOCK]:
            return origin
    return -1


@inline
def _prize_to_beat(labels: Labels, node: int, length: int, memory: int, exact: bool) -> float:
    """What a new label at this node must exceed to be kept."""
    if exact:
        return labels.within[node, memory]
    return labels.best[node, length]


@entry
def label_routes(
    graph: Graph, labels: Labels, duals: np.ndarray, horizon: np.ndarray, exact: bool
) -> bool:
    """Fill `best` for each customer with a prize, as far as its `horizon`; False if out of room.

    Unless `exact`, more prize beats less whatever they remember: quick, and only a heuristic.
    """
    best = labels.best
    last = 0
    for arc in range(len(labels.read)):
        labels.read[arc] = 0
    for node in range(len(duals)):
        labels.held[node] = 0
        labels.length[node, 0] = 2**30
        best[node, 0] = 0.0
        for memory in range(_SELF):
            labels.within[node, memory] = 0.0
        if duals[node] > 0:
            _keep(labels, node, 0, duals[node], 0, -1, -1, exact)
            last = max(last, horizon[node])
    for length in range(1, last + 1):
        for node in range(len(duals)):
            own = duals[node]
            if own <= 0:
                continue
            best[node, length] = best[node, length - 1]
            labels.best_label[node, length] = labels.best_label[node, length - 1]
            if length > horizon[node]:
                continue
            if length % _BLOCK == 0 or length == 1:
                _gather_far(graph, labels, duals, node, length - length % _BLOCK)
            prize = labels.far[node, length % _BLOCK] + own
            if prize > _prize_to_beat(labels, node, length, 0, exact):
                origin = _best_origin(graph, labels, duals, node, length)
                label = labels.best_label[origin, length - graph.legs[origin, node]]
                if not _keep(labels, node, length, prize, 0, origin, label, exact):
                    return False
            for arc in range(graph.near_starts[node], graph.near_starts[node + 1]):
                origin = graph.near_origins[arc]
                label = labels.read[arc]
                while labels.length[origin, label] <= length - graph.legs[origin, node]:
                    memory = graph.memory_after[arc, labels.memory[origin, label]]
                    prize = labels.prize[origin, label] + own
                    is_new = memory != _FORBIDDEN and prize > _prize_to_beat(
                        labels, node, length, index(memory), exact
                    )
                    if is_new and not _keep(
                        labels, node, length, prize, memory, origin, label, exact
                    ):
                        return False
                    label += np.uint32(1)
                    labels.read[arc] = label
    return True


@entry
def collect(
    graph: Graph,
    labels: Labels,
    duals: np.ndarray,
    caps: np.ndarray,
    values: np.ndarray,
    ends: np.ndarray,
) -> None:
    """For each hub, the most prize of a route within its cap, not counting the hub's own.

    `ends` gets the route's last customer and its label there, or -1.
    """
    for hub in range(len(caps)):
        values[hub] = 0.0
        ends[hub, 0] = -1
        if hub < len(duals) and duals[hub] > 0 and caps[hub] >= 0:
            label = labels.best_label[hub, caps[hub]]
            values[hub] = labels.prize[hub, label] - duals[hub]
            ends[hub, 0] = labels.parent[hub, label, 0]
            ends[hub, 1] = labels.parent[hub, label, 1]
            continue
        for origin in range(len(duals)):
            before = caps[hub] - graph.legs[origin, hub]
            if duals[origin] > 0 and before >= 0 and labels.best[origin, before] > values[hub]:
                values[hub] = labels.best[origin, before]
                ends[hub, 0] = origin
                ends[hub, 1] = labels.best_label[origin, before]


@entry
def trace(labels: Labels, ends: np.ndarray, paths: np.ndarray) -> None:
    """Each route's stops from its last to its first, padded with -1, as far as they fit."""
    for route in range(len(ends)):
        node = ends[route, 0]
        label = ends[route, 1]
        for place in range(paths.shape[1]):
            paths[route, place] = node
            if node >= 0:
                node, label = labels.parent[node, label, 0], labels.parent[node, label, 1]

"""A design: the hubs, and each scenario's routes, types of van and transfers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hubroute.core.util.frozen import Frozen

UNROUTED = -1  # The successor of a closed site, and of a town that has no route yet.


class Design(Frozen):
    """Hubs and routes, by the positions of nodes. Immutable, and not yet checked against rules.

    Every method yields one, and the audit, the models and the files take one. A start for the
    search may leave towns `UNROUTED`. Full vans follow from the loads, and are not part of it.

    Attributes:
        successor: Over (scenario, node), the next node on the way to the hub. A hub is its own.
        van_type: Over (scenario, node), the type of a stop's van; 0 at other nodes.
        via: Over (scenario, hub, hub), the hub that all parcels from the first to the second go by.
            Hubs are counted by their places in `hubs`. It is None if all go direct, in the first
            wave, which is by the second hub itself.
    """

    successor: np.ndarray
    van_type: np.ndarray
    via: np.ndarray | None

    def __init__(self, successor: Any, van_type: Any = 0, via: Any = None) -> None:
        """Copies the arrays. A single row is a design for one scenario."""
        self._set(successor=np.array(successor, dtype=np.int64, ndmin=2, order="C"))
        self._set(van_type=np.where(self.is_stop, van_type, 0).astype(np.int64), via=None)
        if via is not None and (via != self._direct()).any():
            self._set(via=np.array(np.broadcast_to(via, self._direct().shape), np.int64, order="C"))

    def _direct(self) -> np.ndarray:
        """The `via` of trucks that all go direct."""
        count = len(self.hubs)
        return np.broadcast_to(np.arange(count), (self.days, count, count))

    @property
    def full_via(self) -> np.ndarray:
        """As `via`, but never None."""
        if self.via is None:
            return self._direct()
        return self.via

    @property
    def is_transferred(self) -> np.ndarray:
        """Over (scenario, hub, hub), whether the pair goes by a third hub."""
        return (self.full_via != self._direct()) & (self.full_via != self._direct().mT)

    @classmethod
    def unrouted(cls, hubs: np.ndarray, nodes: int) -> "Design":
        """These hubs, with no routes yet, for one scenario."""
        successor = np.full(nodes, UNROUTED)
        successor[hubs] = hubs
        return cls(successor)

    @classmethod
    def joined(cls, designs: Iterable["Design"]) -> "Design":
        """The scenarios of all these designs, one after another."""
        parts = list(designs)
        successor = np.concatenate([part.successor for part in parts])
        via = None
        if any(part.via is not None for part in parts):
            via = np.concatenate([part.full_via for part in parts])
        return cls(successor, np.concatenate([part.van_type for part in parts]), via)

    @property
    def days(self) -> int:
        """The number of scenarios."""
        return self.successor.shape[0]

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return self.successor.shape[1]

    @property
    def is_hub_by_day(self) -> np.ndarray:
        """Over (scenario, node). In a valid design, all scenarios agree."""
        return self.successor == np.arange(self.nodes)

    @property
    def is_stop(self) -> np.ndarray:
        """Over (scenario, node)."""
        return ~self.is_hub_by_day & (self.successor != UNROUTED)

    @property
    def following(self) -> np.ndarray:
        """As `successor`, but a closed site is its own, so that each is the position of a node."""
        return np.where(self.successor == UNROUTED, np.arange(self.nodes), self.successor)

    @property
    def is_hub(self) -> np.ndarray:
        """By node."""
        return self.successor[0] == np.arange(self.nodes)

    @property
    def hubs(self) -> np.ndarray:
        """Their positions, in rising order."""
        return np.flatnonzero(self.is_hub)

    def arrivals(self) -> np.ndarray:
        """Over (scenario, node): how many stops have it as their successor."""
        counts = np.zeros(self.successor.shape, dtype=np.int64)
        day, stop = np.nonzero(self.is_stop)
        np.add.at(counts, (day, self.successor[day, stop]), 1)
        return counts

    def served_pairs(self, is_town: np.ndarray) -> np.ndarray:
        """Over (scenario, hub, hub), whether they are two different hubs that both have towns."""
        has_towns = (is_town | (self.arrivals() > 0))[:, self.hubs]
        are_different = ~np.eye(len(self.hubs), dtype=bool)
        return has_towns[:, :, None] & has_towns[:, None, :] & are_different

    def paths(self, day: int) -> list[list[int]]:
        """One scenario's routes from first stop to hub, ordered by hub and then by first stop."""
        successor = self.successor[day].tolist()
        routed = {node for node in range(self.nodes) if successor[node] != UNROUTED}
        firsts = sorted(routed - set(successor))
        paths = [[first] for first in firsts]
        for path in paths:
            while successor[path[-1]] != path[-1]:
                path.append(successor[path[-1]])
        return sorted(paths, key=lambda path: path[-1])

    def on(self, days: Any) -> "Design":
        """The routes of these scenarios, given as one position, several, a slice or a mask."""
        via = None
        if self.via is not None:
            via = self.via[days]
        return Design(self.successor[days], self.van_type[days], via)

    def held(self, days: int, day: int = 0) -> "Design":
        """The routes of scenario `day`, in each of so many scenarios."""
        return self.on(np.full(days, day))

    def with_types(self, van_type: Any) -> "Design":
        """A copy with these types of van."""
        return Design(self.successor, van_type, self.via)

    def with_via(self, via: Any) -> "Design":
        """A copy with this `via`."""
        return Design(self.successor, self.van_type, via)

    def without_unused_via(self, is_town: np.ndarray) -> "Design":
        """The same design, in which all but the served pairs count as direct."""
        if self.via is None:
            return self
        return self.with_via(np.where(self.served_pairs(is_town), self.via, self._direct()))

    def with_days(self, days: Any, routes: "Design") -> "Design":
        """A copy in which these scenarios have the `routes` of another design."""
        successor = self.successor.copy()
        successor[days] = routes.successor
        van_type = self.van_type.copy()
        van_type[days] = routes.van_type
        via = None
        if self.via is not None or routes.via is not None:
            via = self.full_via.copy()
            via[days] = routes.full_via
        return Design(successor, van_type, via)

    def without_hubs(self, sites: Any) -> "Design":
        """A copy in which these sites, which have no routes and no transfers, are closed."""
        successor = self.successor.copy()
        successor[:, sites] = UNROUTED
        kept = np.flatnonzero(successor[0, self.hubs] != UNROUTED)
        return Design(successor, self.van_type, self._via_among(kept))

    def _via_among(self, places: np.ndarray) -> np.ndarray | None:
        """The `via` of a design whose hubs take over from those at these places, in this order."""
        if self.via is None:
            return None
        renumbered = np.zeros(len(self.hubs), np.int64)
        renumbered[places] = np.arange(len(places))
        return renumbered[self.via[:, places[:, None], places]]

    def swapped(self, old: Sequence[int], new: Sequence[int]) -> "Design":
        """A copy in which each node of `old` and its partner in `new` have changed places."""
        partner = np.arange(self.nodes)
        partner[[*old, *new]] = [*new, *old]
        successor = self.successor[:, partner]
        successor = np.where(successor == UNROUTED, UNROUTED, partner[successor])
        via = self._via_among(partner[self.hubs].argsort())
        return Design(successor, self.van_type[:, partner], via)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return False
        has_same_routes = np.array_equal(self.successor, other.successor)
        has_same_types = np.array_equal(self.van_type, other.van_type)
        return has_same_routes and has_same_types and np.array_equal(self.full_via, other.full_via)

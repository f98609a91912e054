"""What a formulation must provide."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from hubroute.model.builder import Builder
from hubroute.model.common import Frame
from hubroute.model.data import Data

Start = dict[str, np.ndarray]


class Formulation(ABC):
    """Making one is cheap and adds nothing to any model, so that its size can be checked first."""

    name: ClassVar[str]
    routing_variable: ClassVar[str]  # The binaries that say what the routes are.

    def __init__(self, data: Data) -> None:
        self.data = data
        self.exposed: dict[str, Any] = {}

    @abstractmethod
    def size(self) -> tuple[int, int]:
        """About how many variables, and how many terms in rows, it adds."""

    @abstractmethod
    def add(self, builder: Builder, frame: Frame) -> None:
        """Add the routes, tie the frame's radii and drive time to them, and fill `exposed`."""

    @abstractmethod
    def start(self, successor: np.ndarray) -> Start:
        """The values that its binaries, by name, take in a design."""

    def successors(self, used: np.ndarray) -> np.ndarray:
        """The design, from where the routing variable is 1."""
        used = used.reshape(self.data.days, -1, *used.shape[-2:]).max(axis=1)
        return np.where(used.any(axis=2), used.argmax(axis=2), np.arange(self.data.nodes))


def arcs_of(successor: np.ndarray) -> np.ndarray:
    """Over (scenario, origin, destination): whether the design drives that arc."""
    nodes = np.arange(successor.shape[1])
    return (successor[:, :, None] == nodes) & (nodes[:, None] != nodes)


def last_stops(successor: np.ndarray) -> np.ndarray:
    """Over (scenario, node): the last stop of the node's route, or for a hub itself."""
    nodes = np.arange(successor.shape[1])
    is_hub = successor[0] == nodes
    last = np.where(is_hub[successor], nodes, successor)
    for _ in range(len(nodes).bit_length()):
        last = np.take_along_axis(last, last, axis=1)
    return last

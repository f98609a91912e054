"""`max_moves`: how many towns may leave their `home_hubs`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule
from hubroute.core.util.labels import counted, listing


class MaxMoves(Rule):
    """In each scenario, at most so many towns are served by another hub than their home hub.

    Attributes:
        is_move: Over (node, hub), whether it is a move for that hub to serve the node.
    """

    option = "max_moves"
    scope = "scenario"
    wording = "the plan moves {} of the towns"
    title = "Most moves"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        assert problem.home_hubs is not None
        nodes = problem.network.nodes
        places = {label: place for place, label in enumerate(nodes)}
        home = np.array([places.get(hub, -1) for hub in problem.home_hubs])
        counts = problem.places.is_town & (home >= 0)
        self.is_move = counts[:, None] & (home[:, None] != np.arange(len(nodes)))

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        return {"max_moves": None, "home_hubs": None}

    def limits(self) -> list[LinearLimit]:
        # The count is whole, so half a move more allows nothing, and leaves room for rounding.
        return [LinearLimit(self.option, self.scope, self.limit + 0.5, served=1.0 * self.is_move)]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        nodes = len(self.is_move)
        return self.is_move[np.arange(nodes), timed.routes.hub_of_visit()[:, :nodes]].sum(axis=1)

    def obstacles(self) -> Iterator[str]:
        must_move = self.is_move[:, self.problem.places.eligible].all(axis=1)
        if must_move.sum() > self.limit:
            yield (
                f"the home hubs of {counted(int(must_move.sum()), 'town')} may not open: those of "
                f"{listing(self.problem.network.nodes[must_move], 4)}. Raise `max_moves` to "
                f"{must_move.sum()} or more, or let those hubs open."
            )

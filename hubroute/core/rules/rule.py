"""What a rule must provide."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from hubroute.core.design.timing import Routes, TimedDesign
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.problem import PROMISE_TOLERANCE, Problem

Scope = Literal["route", "hub", "scenario"]


class LinearLimit(NamedTuple):
    """A sum, over each route, each hub or each scenario, that may not pass `limit`.

    The search and the models are built from these, and know nothing of the options behind them.
    """

    name: str
    scope: Scope
    limit: Any  # Over a hub, one for each node; inf where there is none.
    stop: np.ndarray | None = None  # By node: for each stop. Over routes and hubs.
    hub: np.ndarray | None = None  # By node: for each open hub. Over hubs and scenarios.
    run: float = 0.0  # For each route that runs. Over scenarios.
    drive: float = 0.0  # For each unit of driving. Over routes and scenarios.
    outbound: float = 0.0  # For each unit of outbound time. Over routes.
    # Over scenarios: for each unit of driving out in reverse, each truck, each unit of a truck's
    # driving, and the whole share that is late.
    delivery: float = 0.0
    truck: float = 0.0
    truck_time: float = 0.0
    late: float = 0.0
    first_day_only: bool = False  # Under a budget of late links, that is the normal day.


class Rule(ABC):
    """A limit, said twice: as `limits` for the engines, and as `measure` for the audit."""

    option: ClassVar[str]  # The option of `Problem` that holds the limit.
    scope: ClassVar[Scope]
    wording: ClassVar[str]  # What a route, hub or scenario does, with {} for the amount.
    is_least: ClassVar[bool] = False  # Whether the limit is the least allowed, and not the most.
    is_of_normal_day: ClassVar[bool] = False  # Under a budget of late links; or else of every day.
    title: ClassVar[str]  # As a planner says it.
    kind: ClassVar[str] = "amount"  # How its figures are written: see `wording.formats`.

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        limit = getattr(problem, self.option)
        self.limit: Any = limit
        if self.scope == "hub":
            self.limit = spread(limit, problem.network)

    def limits(self) -> list[LinearLimit]:
        """The rule as sums over a design. It has none if the engines keep it in another way."""
        return []

    @abstractmethod
    def measure(self, timed: TimedDesign) -> np.ndarray:
        """What is used: over scenario, or over (scenario, first stop or hub)."""

    def obstacles(self) -> Iterator[str]:
        """Reasons, plain from arithmetic, why no design can keep it; each with a remedy."""
        yield from ()

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        """By node, whether the limit keeps it from being a stop; and why, as said of one town."""
        yield from ()


class Usage(NamedTuple):
    """Arrays over (scenario, route or hub); for a rule on scenarios, the second has length 1."""

    rule: Rule
    used: np.ndarray
    limit: np.ndarray

    @property
    def broken(self) -> np.ndarray:
        """Whether each passes the limit by more than rounding."""
        if self.rule.is_least:
            return self.used < self.limit - PROMISE_TOLERANCE
        return self.used > self.limit * (1 + PROMISE_TOLERANCE)

    @property
    def share(self) -> np.ndarray:
        """Of the limit. A limit of 0 counts as used up."""
        if self.rule.is_least:
            part = self.limit
            whole = self.used
        else:
            part = self.used
            whole = self.limit
        return np.divide(part, whole, out=np.ones(self.used.shape), where=whole > 0)

    def in_words(self, routes: Routes, day: int, place: int) -> str:
        """What one route, hub or scenario does, for a fault."""
        nodes = self.rule.problem.network.nodes
        node, hub = nodes[[place, routes.hub[day, place]]]
        subject = {"route": f"the route from {node!r} to {hub!r} ", "hub": f"hub {node!r} "}
        doing = self.rule.wording.format(amount(self.used[day, place]))
        return subject.get(self.rule.scope, "") + doing


def quickest_way_on(problem: Problem) -> np.ndarray:
    """By node: its stop and its shortest leg, in the scenario where those are longest."""
    network = problem.network
    others = ~np.eye(len(network.nodes), dtype=bool)
    onward = network.values.min(axis=2, where=others, initial=np.inf).max(axis=0)
    return np.where(np.isfinite(onward), onward + problem.visits.stop_time, 0.0)


def amount(value: float) -> str:
    """A number for an error message, with all the digits that may matter."""
    return f"{value:,.10g}"


def eased(limit: Any) -> Any:
    """The most that keeps a limit, given the rounding of sums."""
    return limit * (1 + PROMISE_TOLERANCE)

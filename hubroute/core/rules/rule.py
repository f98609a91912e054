"""What a rule must provide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from hubroute.core.design.routes import Routes
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.util.checks import PROMISE_TOLERANCE

Scope = Literal["route", "hub", "scenario", "van type"]


class LinearLimit(NamedTuple):
    """A sum, over each route, each hub or each scenario, that may not pass `limit`.

    The search and the models are built from these, and know nothing of the options behind them.
    """

    name: str
    scope: Scope
    # Over hubs, one for each node. Over routes, one for each type of van. It is inf for none.
    limit: Any
    # These two may also be over (scenario, node), in a limit over routes or hubs.
    stop: np.ndarray | None = None  # By node: for each stop. Over routes and hubs.
    hub: np.ndarray | None = None  # By node: for each open hub. Over hubs and scenarios.
    served: np.ndarray | None = None  # Over (node, hub): if it serves the node. Over scenarios.
    run: float = 0.0  # For each van that runs. Over hubs and scenarios.
    transferred: float = 0.0  # For each unit that changes trucks. Over hubs.
    drive: float = 0.0  # For each unit of driving. Over routes and scenarios.
    outbound: float = 0.0  # For each unit of outbound time. Over routes.
    # Over scenarios: for each unit of driving out in reverse, each unit of the trucks' cost, and
    # the whole share that is late.
    delivery: float = 0.0
    truck_cost: float = 0.0
    late: float = 0.0
    sorting: float = 0.0  # Over scenarios: for each unit of the cost of sorting.
    # Over scenarios, by type: for each van, each unit of its driving in and out, and each km.
    van: np.ndarray | None = None
    van_time: np.ndarray | None = None
    van_km: np.ndarray | None = None
    first_day_only: bool = False  # Under a budget of late links, that is the normal day.


class Rule(ABC):
    """A limit, said twice: as `limits` for the engines, and as `measure` for the audit."""

    option: ClassVar[str]  # The option of `Problem` that holds the limit.
    scope: ClassVar[Scope]
    wording: ClassVar[str]  # What a route, hub or scenario does, with {} for the amount.
    is_least: ClassVar[bool] = False  # Whether the limit is the least allowed, and not the most.
    is_of_normal_day: ClassVar[bool] = False  # Under a budget of late links; or else of every day.
    title: ClassVar[str]  # As a planner says it.
    noun: ClassVar[str] = ""  # What a fault calls the limit, if not by its option.
    kind: ClassVar[str] = "amount"  # How its figures are written: see `wording.formats`.

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limit: Any = getattr(problem, self.option)

    @classmethod
    def is_on(cls, problem: Problem) -> bool:
        """Whether the problem has this limit."""
        return getattr(problem, cls.option) is not None

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        """The changes to the problem that take this limit away, and leave times and costs alone."""
        return {cls.option: None}

    def remedy(self) -> str:
        """What to do if the limit is too tight, as a clause."""
        if self.is_least:
            return f"lower `{self.option}`"
        return f"raise `{self.option}`"

    def exactly(self, value: float) -> str:
        """One of its figures for an error. A share is rounded down, so that a miss shows."""
        if self.kind == "share":
            return f"{math.floor(10_000 * value + 1e-6) / 100:g}%"
        return amount(value)

    def limits_on(self, routes: Routes) -> Any:
        """The limit on each of the things that `measure` gives."""
        return self.limit

    def wording_at(self, routes: Routes, day: int, place: int) -> str:
        """The `wording` for one of the things that `measure` gives."""
        return self.wording

    def limits(self) -> list[LinearLimit]:
        """The rule as sums over a design. It has none if the engines keep it in another way."""
        return []

    @abstractmethod
    def measure(self, timed: TimedDesign) -> np.ndarray:
        """What is used: over scenario, or over that and the routes, nodes or types of van."""

    def obstacles(self) -> Iterator[str]:
        """Reasons, plain from arithmetic, why no design can keep it; each with a remedy."""
        yield from ()

    def forced_hubs(self) -> Iterator[tuple[np.ndarray, str]]:
        """By node, whether the limit keeps it from being a stop; and why, as said of one town."""
        yield from ()


class VanRule(Rule):
    """A limit that the problem sets for every van, and each type for its own.

    Attributes:
        by_type: The tighter of the two, for each type.
        limit: The most that any type allows.
    """

    scope = "route"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.by_type = problem.fleet.by_type(self.option)
        self.limit = float(self.by_type.max())

    @classmethod
    def is_on(cls, problem: Problem) -> bool:
        return bool(np.isfinite(problem.fleet.by_type(cls.option)).any())

    @classmethod
    def lifted(cls, problem: Problem) -> dict[str, Any]:
        return {cls.option: None, **without_field(problem, cls.option)}

    def remedy(self) -> str:
        if getattr(self.problem, self.option) == self.limit:
            return super().remedy()
        return f"raise the {self.option} of the `van_types`"

    def limits_on(self, routes: Routes) -> Any:
        return self.by_type[routes.van_type]


def without_field(problem: Problem, field: str) -> dict[str, Any]:
    """The change to a problem that takes one limit from each of its types of van."""
    if problem.van_types is None:
        return {}
    no_limit: dict[str, Any] = {field: None}
    return {"van_types": [replace(vehicle, **no_limit) for vehicle in problem.van_types]}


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
        """What one route, hub, type of van or scenario does, for a fault."""
        problem = self.rule.problem
        used = self.rule.exactly(self.used[day, place])
        doing = self.rule.wording_at(routes, day, place).format(used)
        if self.rule.scope == "van type":
            return f"the type {problem.fleet.types[place].name!r} {doing}"
        if self.rule.scope == "scenario":
            return doing
        node, hub = problem.network.nodes[[problem.visits.place[place], routes.hub[day, place]]]
        if self.rule.scope == "hub":
            return f"hub {node!r} {doing}"
        vehicle = "the route"
        if place >= len(problem.network.nodes):
            vehicle = "each full van"
        elif problem.van_types:
            vehicle = f"the {problem.fleet.types[routes.van_type[day, place]].name!r}"
        return f"{vehicle} from {node!r} to {hub!r} {doing}"


def in_limit(loads: np.ndarray) -> np.ndarray:
    """Loads of `Visits` as a `LinearLimit` has them: by node alone, unless volumes vary."""
    if len(loads) == 1:
        return loads[0]
    return loads


def peak(loads: np.ndarray) -> np.ndarray:
    """From loads over (scenario, node), those of the scenario with the most in all."""
    return loads[loads.sum(axis=1).argmax()]


def quickest_way_on(problem: Problem) -> np.ndarray:
    """By town: its stop and its shortest leg, in the scenario where those are longest. A site
    has 0.
    """
    network = problem.network
    places = problem.places
    others = ~np.eye(len(network.nodes), dtype=bool) & (places.is_town | places.eligible)
    onward = network.values.min(axis=2, where=others, initial=np.inf).max(axis=0)
    return np.where(np.isfinite(onward) & places.is_town, onward + problem.visits.stop_time, 0.0)


def amount(value: float) -> str:
    """A number for an error message, with all the digits that may matter."""
    return f"{value:,.10g}"


def sentence(clause: str) -> str:
    """A clause as the start of a sentence."""
    return clause[0].upper() + clause[1:]


def eased(limit: Any) -> Any:
    """The most that keeps a limit, given the rounding of sums."""
    return limit * (1 + PROMISE_TOLERANCE)

"""What to design: a network, a fleet and the rules."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.options import ANY, OPTIONS, PRICES, SET_BY_DIRECT_ROUTES, Kind, Option, Unstated
from hubroute.core.problem import arguments
from hubroute.core.problem.by_node import ByNode, spread
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.costs import Costs, stated_costs
from hubroute.core.problem.fleet import Fleet, FullLoad, check_vans
from hubroute.core.problem.flows import volumes_and_demand
from hubroute.core.problem.line_haul import LineHaul, check_trucks
from hubroute.core.problem.network import Network
from hubroute.core.problem.places import Places, check_fleet, check_hubs
from hubroute.core.problem.route_kind import RouteKind
from hubroute.core.problem.scenarios import Scenarios, stated_volumes
from hubroute.core.problem.sites import check_sites, is_town, with_blanks_filled
from hubroute.core.problem.truck_times import TruckBreak
from hubroute.core.problem.vehicle import Vehicle
from hubroute.core.problem.visits import Visits
from hubroute.core.problem.volume_arguments import as_by_scenario, has_scenarios
from hubroute.core.util import checks
from hubroute.core.util.checks import PROMISE_TOLERANCE
from hubroute.core.util.frozen import Frozen
from hubroute.core.util.labels import Label, listing

_MEAN = Unstated("mean")


class Problem(Frozen):
    """Choose hubs, then routes for each scenario, so that the slowest delivery is fastest.

    Immutable. Each argument is also an attribute. "By node" means one number, or one for each
    node, in order or by label. Any time may be a `timedelta`. With `weights` or volumes by
    scenario, the attribute `network` has the scenarios and the weights that follow from those.

    Args:
        network: The travel times.
    """

    network: Network
    hubs: int | range | str
    vehicles: int | tuple[int, ...] | str
    alpha: float | np.ndarray
    outbound: str
    idle_vehicles: bool
    fixed_hubs: tuple[Label, ...]
    candidates: tuple[Label, ...] | None
    max_stops: int | None
    max_time: float | None
    risk: str
    tail: float
    routes: str
    stop_time: ByNode
    sort_time: ByNode
    demand: ByNode | ByScenario | None
    capacity: float | None
    hub_capacity: ByNode | None
    max_route_time: float | None
    costs: Costs | None
    max_cost: float | None
    minimize: str
    reroute: bool
    flows: np.ndarray | ByScenario | str | None
    truck_capacity: float | None
    due: float | None
    min_on_time: float | None
    sites: tuple[Label, ...] | None
    van_types: tuple[Vehicle, ...] | None
    distances: np.ndarray | None
    split_loads: bool | FullLoad
    truck_break: TruckBreak | None
    truck_types: tuple[Vehicle, ...] | None
    transfers: bool | tuple[Label, ...]
    weights: tuple[float, ...] | None
    cost_risk: str
    max_moves: int | None
    home_hubs: tuple[Label | None, ...] | None
    currency: str | None
    # The same options, gathered by subject for the package's own use. They are not public.
    given_network: Network  # Before `weights`, or volumes by scenario, changed its scenarios.
    route_kind: RouteKind
    fleet: Fleet
    visits: Visits
    scenarios: Scenarios
    places: Places
    line_haul: LineHaul

    def __init__(
        self,
        network: Network,
        hubs: int | range | str,
        vehicles: Any = 1,
        alpha: Any = 1.0,
        *,
        outbound: str = "mirror",
        idle_vehicles: bool = False,
        fixed_hubs: Iterable[Label] | None = None,
        candidates: Iterable[Label] | None = None,
        max_stops: int | None = None,
        max_time: Any = None,
        risk: str = "worst",
        tail: float = 0.1,
        routes: str = "open",
        stop_time: Any = 0,
        sort_time: Any = 0,
        demand: Any = None,
        capacity: float | None = None,
        hub_capacity: Any = None,
        max_route_time: Any = None,
        costs: Costs | None = None,
        max_cost: float | None = None,
        minimize: str = "time",
        reroute: bool = True,
        flows: Any = None,
        truck_capacity: float | None = None,
        due: Any = None,
        min_on_time: float | None = None,
        sites: Iterable[Label] | None = None,
        van_types: Iterable[Vehicle] | None = None,
        distances: Any = None,
        split_loads: bool = False,
        truck_break: tuple[Any, Any] | None = None,
        truck_types: Iterable[Vehicle] | None = None,
        transfers: bool | Iterable[Label] = False,
        weights: Any = None,
        cost_risk: str = _MEAN,
        max_moves: int | None = None,
        home_hubs: Any = None,
        currency: str | None = None,
    ) -> None:
        given = locals()
        checks.instance("network", network, Network)
        self._set(network=network, given_network=network)
        # The lists of nodes say which nodes the other arguments may leave out.
        lists = [name for name in _DEFAULTS if OPTIONS[name].kind is Kind.NODES]
        for name in lists:
            self._set(**{name: arguments.checked(OPTIONS[name], given[name], network)})
        self._set(fixed_hubs=self.fixed_hubs or (), sites=self.sites or None)
        for name in _DEFAULTS:
            if name not in lists:
                self._set(**{name: self._checked(OPTIONS[name], given[name])})
        self._set(transfers=self.transfers or False)
        check_sites(self)
        volumes, demand = volumes_and_demand(self)
        self._set(demand=demand, **arguments.direct_fleet(self))
        self._set(route_kind=RouteKind.of(self.routes, self.outbound), fleet=Fleet(self))
        check_vans(self)
        self._set(scenarios=Scenarios(self, volumes))
        self._set(network=self.scenarios.network, weights=self.scenarios.stated_weights)
        self._set(visits=Visits(self))
        check_hubs(self)
        self._set(places=Places(self))
        check_fleet(self)
        arguments.check_companions(self)
        check_trucks(self)
        self._set(line_haul=LineHaul(self))

    def _checked(self, option: Option, given: Any) -> Any:
        """One argument, in the form that is kept."""
        if option.by_scenario and has_scenarios(option, given):
            return as_by_scenario(option, given, self.network.nodes, partial(self._array, option))
        return arguments.checked(option, with_blanks_filled(option, given, self), self.network)

    def _array(self, option: Option, given: Any) -> np.ndarray:
        """One scenario of `demand` or `flows`, in node order."""
        value = arguments.checked(option, with_blanks_filled(option, given, self), self.network)
        if isinstance(value, str) or value is None:
            raise InputError(f"`{option.name}` must hold numbers; got {value!r}.")
        if np.isscalar(value):
            return spread(value, self.network) * is_town(self)  # type: ignore[arg-type]
        return np.asarray(value)

    def __reduce_ex__(self, protocol: Any) -> Any:
        if stated_volumes(self) is None:
            return super().__reduce_ex__(protocol)
        # Pickle would write out the times that its scenarios share.
        return partial(Problem, self.given_network, **given_options(self)), ()

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed."""
        return Problem(**{"network": self.given_network, **given_options(self), **changes})

    def __repr__(self) -> str:
        shown = []
        for name, value in options_of(self).items():
            is_telling = name in ("hubs", "vehicles", "alpha") or _is_set(self, name)
            if is_telling:
                shown.append(f"{name}={_briefly(value)}")
        return f"Problem({self.network!r}, {', '.join(shown)})"


# Saved files and checkpoints list the options in this order, which is that of the signature.
_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(Problem).parameters.items()
    if name != "network"
}
if Problem.__doc__:
    _ARGUMENTS = (f"{name}: {OPTIONS[name].meaning}" for name in _DEFAULTS)
    _INDENT = re.search(r"\n *(?=network: )", Problem.__doc__)[0]  # type: ignore[index]
    Problem.__doc__ = _INDENT.join([Problem.__doc__.rstrip(), *_ARGUMENTS])


def _briefly(value: Any) -> str:
    """An option's value for the repr."""
    if isinstance(value, np.ndarray):
        return f"<{len(value)} x {len(value)} matrix>"
    if isinstance(value, Costs):
        stated = (f"{name}={_briefly(price)}" for name, price in stated_costs(value).items())
        return f"Costs({', '.join(stated)})"
    if isinstance(value, tuple) and len(value) > 8:
        return f"({listing(value)})"
    return repr(value)


def _is_set(problem: Problem, name: str) -> bool:
    """Whether an option differs from its default."""
    value = getattr(problem, name)
    return isinstance(value, np.ndarray) or value not in ((), _DEFAULTS[name])


def options_of(problem: Problem) -> dict[str, Any]:
    """The options to save: all those of format 1, and the later ones that are on."""
    return {
        name: getattr(problem, name)
        for name in _DEFAULTS
        if OPTIONS[name].format == 1 or _is_set(problem, name)
    }


def given_options(problem: Problem) -> dict[str, Any]:
    """The same without those that others set, so that those others can be changed."""
    options = without_derived(options_of(problem))
    if not isinstance(problem.cost_risk, Unstated):
        options["cost_risk"] = problem.cost_risk
    return options


def without_derived(options: dict[str, Any]) -> dict[str, Any]:
    """Arguments for `Problem`, less those whose values follow from the others."""
    derived: set[str] = set()
    if not isinstance(options.get("flows"), str | None):
        derived.add("demand")
    if options.get("routes") == "direct":
        derived.update(SET_BY_DIRECT_ROUTES)
    return {name: value for name, value in options.items() if name not in derived}


def _formats_used(problem: Problem) -> set[int]:
    """The saved formats that brought in the options and values which it uses."""
    formats = {OPTIONS[name].format for name in options_of(problem)}
    if problem.costs:
        formats.update(PRICES[name].format for name in stated_costs(problem.costs))
    if isinstance(problem.hubs, range):
        formats.add(2)
    if problem.routes == "direct":
        formats.add(3)
    if stated_volumes(problem) is not None:
        formats.add(6)
    if ANY in (problem.hubs, problem.vehicles):
        formats.add(4)
    if np.ndim(problem.alpha) or problem.alpha > 1:
        formats.add(5)
    return formats


def options_format(problem: Problem) -> int:
    """The first saved format that can hold its options."""
    return max(_formats_used(problem))


def is_basic(problem: Problem) -> bool:
    """Whether it is the paper's problem, with none of a carrier's options."""
    return options_format(problem) == 1


def plans_the_night(problem: Problem) -> bool:
    """Whether it has any of the options for parcels, trucks and a deadline."""
    return 3 in _formats_used(problem)


def with_hubs(problem: Problem, hubs: Iterable[Label], **changes: Any) -> Problem:
    """The problem of routing into exactly these hubs."""
    hubs = list(hubs)
    return problem.replace(hubs=len(hubs), fixed_hubs=hubs, **changes)


def promise(problem: Problem) -> float:
    """The largest worst time that keeps `max_time`."""
    if problem.max_time is None:
        return math.inf
    return problem.max_time * (1 + PROMISE_TOLERANCE)


def longest_time(problem: Problem) -> float:
    """More than any delivery, or all the driving, can take: each has fewer than 2n legs."""
    times = problem.scenarios.times
    by_van = float(times.max(where=np.isfinite(times), initial=0))
    leg = max(by_van, problem.line_haul.slowest_link(by_van))
    leg = leg + np.max(problem.stop_time) + np.max(problem.sort_time)
    return 4 * times.shape[1] * (float(leg) or 1.0)

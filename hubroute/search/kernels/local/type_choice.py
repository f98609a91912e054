"""Which type of van each route gets. Each function takes None for a model with no types.

While stops are put back, a route keeps the type that it has paid for, or moves to a dearer one if a
stop is worth that. After the last stop, each changed route takes the type that is cheapest for it.
Where types are counted, a route takes one that is used up only by an exchange with another route.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.penalties import Penalties
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.constraints import (
    Constraints,
    Limits,
    RouteRows,
    add_feature,
    added_penalty,
    load_route,
    timed_load,
    times_of,
    unit_price,
)
from hubroute.search.kernels.routes.evaluation import Evaluation
from hubroute.search.kernels.routes.state import (
    CHANGED,
    UNCHANGED,
    Plan,
    ProblemData,
    hub_node,
    is_empty,
)
from hubroute.search.kernels.routes.timing import DRIVE, OUT, Times, Timing, added_time, driven
from hubroute.search.kernels.routes.van_types import (
    Mileage,
    both_ways,
    driving_of,
    time_feature,
    type_place,
)
from hubroute.search.params import MOVES, PENALTIES, TYPES

# The parts of `TypeChoice.prices`.
_VAN = 0
_MINUTE = 1
_KM = 2
# The parts of `TypeChoice.costs`.
_PRICE = 0
_ALONE = 1
_WITH_STOP = 2


class TypeChoice(NamedTuple):
    """The annealer's memory for choosing types."""

    mileage: Mileage  # That of the evaluation,
    values: np.ndarray  # its rows,
    loads: np.ndarray  # and its routes' loads.
    rates: np.ndarray  # The penalties' own.
    prices: np.ndarray  # (hub, type, _VAN | _MINUTE | _KM), with no penalty in that of a van.
    chosen: np.ndarray  # By vehicle: the type that it would have with the present stop.
    offered: np.ndarray  # Its one element is a type that new routes get for free.
    offers: np.ndarray  # Its one element is how many new routes get that.
    left: np.ndarray  # By type: how many more routes its count allows.
    costs: np.ndarray  # (vehicle, type, _PRICE | _ALONE | _WITH_STOP): see `_price_route`.
    used_up: float  # What a van beyond its type's count is taken to cost.


def new_type_choice(
    data: ProblemData, state: Evaluation, penalties: Penalties
) -> TypeChoice | None:
    """Room for it."""
    if state.mileage is None:
        return None
    return TypeChoice(
        mileage=state.mileage,
        values=state.sums.limits,
        loads=state.loads,
        rates=penalties.rates,
        prices=np.zeros((data.hubs, data.types, 3)),
        chosen=np.zeros(len(state.loads), np.int64),
        offered=np.zeros(1, np.int64),
        offers=np.zeros(1, np.int64),
        left=np.zeros(data.types),
        costs=np.zeros((len(state.loads), data.types, 3)),
        used_up=PENALTIES.most * penalties.scale.unit,
    )


@kernel
def price_types(
    data: ProblemData, constraints: Constraints, choice: TypeChoice | None, plan: Plan, cut: int
) -> None:
    """Set the prices for the next repair. All layers are priced as if they moved with the first."""
    if choice is None:
        return
    types = choice.mileage.types
    limits = constraints.limits
    weights = constraints.objective.weights[cut]
    choice.offers[0] = 0
    for van_type in range(data.types):
        choice.left[van_type] = types.most[van_type]
    for vehicle in range(len(plan.room)):
        choice.left[plan.van_type[vehicle]] -= not is_empty(data, plan, vehicle)
    for hub in range(data.hubs):
        for van_type in range(data.types):
            place = type_place(data, hub_node(data, plan, hub), van_type)
            van = minute = km = 0.0
            if types.vans_at >= 0:
                van = weights[types.vans_at + place]
            if types.km_at >= 0:
                km = unit_price(limits, weights, choice.values, choice.rates, types.km_at + place)
            if types.time_at >= 0:
                for layer in range(len(constraints.deadlines)):
                    feature = time_feature(data, types, layer, place)
                    minute += unit_price(limits, weights, choice.values, choice.rates, feature)
            choice.prices[hub, van_type, _VAN] = van
            choice.prices[hub, van_type, _MINUTE] = minute
            choice.prices[hub, van_type, _KM] = km


@inline
def is_new_plan(data: ProblemData, unassigned: int) -> bool:
    """Whether so many unassigned stops are most of the plan, and more than any move removes."""
    return 2 * unassigned > data.towns + 2 * MOVES.most_removed


@kernel
def shake_types(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice | None,
    plan: Plan,
    unassigned: int,
    rng: np.ndarray,
) -> None:
    """Now and then give a changed route a random type, or offer one to the next new route.

    No single stop pays for a much larger van, so greedy insertion alone would never fill one.
    Where most towns are `unassigned`, all new routes are offered one type, so that runs begin with
    different fleets.
    """
    if choice is None:
        return
    for vehicle in range(len(plan.room)):
        is_changed = plan.status[vehicle] != UNCHANGED and not is_empty(data, plan, vehicle)
        if is_changed and uniform(rng) < TYPES.shake_rate:
            van_type = below(rng, data.types)
            if choice.left[van_type] < 1:
                _hand_over(data, constraints, choice, plan, van_type, plan.van_type[vehicle])
            if choice.left[van_type] >= 1:
                _set_type(data, constraints, choice, plan, vehicle, van_type)
    choice.offered[0] = below(rng, data.types)
    choice.offers[0] = uniform(rng) < TYPES.offer_rate
    if is_new_plan(data, unassigned):
        choice.offers[0] = unassigned


@inline
def _hand_over(
    data: ProblemData, constraints: Constraints, choice: TypeChoice, plan: Plan, old: int, new: int
) -> None:
    """Give the `new` type to one changed route that has the `old`, if there is any."""
    for vehicle in range(len(plan.room)):
        is_changed = plan.status[vehicle] != UNCHANGED and not is_empty(data, plan, vehicle)
        if is_changed and plan.van_type[vehicle] == old:
            _set_type(data, constraints, choice, plan, vehicle, new)
            return


@inline
def _count_van(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice,
    plan: Plan,
    vehicle: int,
    amount: float,
) -> None:
    """Add the vehicle to the rows that count its type, or with an amount of -1, take it out."""
    choice.left[plan.van_type[vehicle]] -= amount
    first = choice.mileage.types.vans_at
    if first >= 0:
        place = type_place(data, plan.place[data.nodes + vehicle], plan.van_type[vehicle])
        add_feature(constraints.limits, choice.values, first + place, amount)


@kernel
def _set_type(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice,
    plan: Plan,
    vehicle: int,
    van_type: int,
) -> None:
    """Give a type to a vehicle that has a stop, or is about to get its first."""
    if not is_empty(data, plan, vehicle):
        if van_type == plan.van_type[vehicle]:
            return
        _count_van(data, constraints, choice, plan, vehicle, -1.0)
    plan.van_type[vehicle] = van_type
    _count_van(data, constraints, choice, plan, vehicle, 1.0)
    routes = constraints.routes
    load_route(data, routes, routes.arcs, plan, choice.loads, vehicle)


@inline
def _added_km(data: ProblemData, mileage: Mileage, plan: Plan, behind: int, node: int) -> float:
    """What `node` adds to a route's km in and out, after the entry `behind`."""
    if mileage.types.km_at < 0:
        return 0.0
    km = mileage.types.km
    a = plan.place[behind]
    b = plan.place[plan.after[behind]]
    return driven(data.kind, km[a, node] - km[a, b], behind >= data.nodes) + km[node, b]


@kernel
def _price_route(
    data: ProblemData,
    routes: RouteRows,
    choice: TypeChoice,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
    vehicle: int,
    node: int,
    more: Times,
    more_km: float,
) -> None:
    """Fill the vehicle's `costs`: for each type its price, that with the penalties on the route,
    and the same with `node` on it too. That would add `more` to its times, and is -1 for none.
    """
    site = plan.place[data.nodes + vehicle]
    prices = choice.prices[vehicle // data.slots]
    costs = choice.costs[vehicle]
    minutes = driving_of(data, timing, choice.mileage, 0, vehicle)
    more_minutes = both_ways(data.kind, more[DRIVE], more[OUT], data.stop_time[node])
    for van_type in range(data.types):
        price = prices[van_type, _VAN] + prices[van_type, _MINUTE] * minutes
        price += prices[van_type, _KM] * choice.mileage.km[vehicle]
        added = prices[van_type, _MINUTE] * more_minutes + prices[van_type, _KM] * more_km
        costs[van_type, _PRICE] = costs[van_type, _ALONE] = price
        costs[van_type, _WITH_STOP] = price + added
    for number in range(len(routes.rows)):
        row = routes.rows[number]
        slowest = 0.0
        if row["is_timed"]:
            for layer in layers:
                slowest = max(slowest, timed_load(row, times_of(timing, layer, vehicle)))
        limit = routes.limit[number, plan.van_type[vehicle], site]
        alone = with_stop = choice.loads[vehicle, number] + limit + slowest
        if node >= 0:
            with_stop += routes.stop[number, node] + timed_load(row, more)
        rate = choice.rates[row["group"]]
        for van_type in range(data.types):
            limit = routes.limit[number, van_type, site]
            costs[van_type, _ALONE] += rate * max(alone - limit, 0.0)
            costs[van_type, _WITH_STOP] += rate * max(with_stop - limit, 0.0)


@inline
def _count_penalty(
    data: ProblemData, limits: Limits, choice: TypeChoice, site: int, van_type: int, is_own: bool
) -> float:
    """What the rows on this hub's vans of a type charge for a further one, or for its own."""
    penalty = 0.0
    if choice.left[van_type] + is_own < 1:
        penalty = choice.used_up
    first = choice.mileage.types.vans_at
    if first >= 0 and len(choice.values):
        change = 1.0 - 2.0 * is_own
        feature = first + type_place(data, site, van_type)
        penalty += change * added_penalty(limits, choice.values, choice.rates, feature, change)
    return penalty


@kernel
def _cheapest_type(
    data: ProblemData, limits: Limits, choice: TypeChoice, plan: Plan, vehicle: int, part: int
) -> float:
    """Set `chosen` by this part of the vehicle's `costs`, and return what the change of type costs
    on the route as it is. For the sake of a stop, a route never moves to a cheaper type.
    """
    site = index(plan.place[data.nodes + vehicle])
    current = plan.van_type[vehicle]
    costs = choice.costs[vehicle]
    is_new = is_empty(data, plan, vehicle)
    least = np.inf
    cost_of_best = 0.0
    cost_now = 0.0
    for van_type in range(data.types):
        if part == _WITH_STOP and not is_new and costs[van_type, _PRICE] < costs[current, _PRICE]:
            continue
        is_own = van_type == current and not is_new
        penalty = _count_penalty(data, limits, choice, site, van_type, is_own)
        cost = costs[van_type, part] + penalty
        if is_own:
            cost_now = costs[van_type, _ALONE] + penalty
        if cost < least or (cost == least and is_own):
            least = cost
            cost_of_best = costs[van_type, _ALONE] + penalty
            choice.chosen[vehicle] = van_type
    if is_new:
        return cost_of_best
    return max(cost_of_best - cost_now, 0.0)


@inline
def choose_type(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice | None,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
    times: np.ndarray,
    behind: int,
    node: int,
) -> float:
    """Choose the type that a route would have with `node`, and return what the change costs.

    It goes by the position after the entry `behind`, and holds for the route's other positions.
    """
    if choice is None:
        return 0.0
    vehicle = index(plan.vehicle[behind])
    is_on_offer = choice.offers[0] > 0 and choice.left[choice.offered[0]] >= 1
    if is_on_offer and is_empty(data, plan, vehicle):
        choice.chosen[vehicle] = choice.offered[0]
        return 0.0
    more = added_time(data, plan, times, behind, node, plan.after[behind])
    km = _added_km(data, choice.mileage, plan, behind, node)
    _price_route(data, constraints.routes, choice, plan, timing, layers, vehicle, node, more, km)
    return _cheapest_type(data, constraints.limits, choice, plan, vehicle, _WITH_STOP)


@inline
def type_cost(
    data: ProblemData, choice: TypeChoice | None, plan: Plan, behind: int, node: int, more: Times
) -> float:
    """What the chosen type's own prices add, with `node` after the entry `behind`."""
    if choice is None:
        return 0.0
    vehicle = plan.vehicle[behind]
    prices = choice.prices[vehicle // data.slots, choice.chosen[vehicle]]
    minutes = both_ways(data.kind, more[DRIVE], more[OUT], data.stop_time[node])
    km = _added_km(data, choice.mileage, plan, behind, node)
    return prices[_MINUTE] * minutes + prices[_KM] * km


@inline
def load_as_chosen(
    data: ProblemData,
    routes: RouteRows,
    choice: TypeChoice | None,
    plan: Plan,
    loads: np.ndarray,
    vehicle: int,
    number: int,
) -> float:
    """A route's sum in the row of this number, less the limit of its chosen type."""
    if choice is None:
        return loads[vehicle, number]
    site = plan.place[data.nodes + vehicle]
    now = routes.limit[number, plan.van_type[vehicle], site]
    return loads[vehicle, number] + (now - routes.limit[number, choice.chosen[vehicle], site])


@inline
def take_type(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice | None,
    plan: Plan,
    behind: int,
    node: int,
) -> None:
    """Give the chosen type to the route that `node` is about to join, after the entry `behind`."""
    if choice is None:
        return
    vehicle = index(plan.vehicle[behind])
    choice.offers[0] -= is_empty(data, plan, vehicle)
    _set_type(data, constraints, choice, plan, vehicle, choice.chosen[vehicle])
    choice.mileage.km[vehicle] += _added_km(data, choice.mileage, plan, behind, node)
    choice.mileage.standing[vehicle] += data.stop_time[node]


@kernel
def settle_types(
    data: ProblemData,
    constraints: Constraints,
    choice: TypeChoice | None,
    plan: Plan,
    timing: Timing,
    layers: np.ndarray,
) -> None:
    """Give each changed route the type that is cheapest for it, penalties included."""
    if choice is None:
        return
    is_counted = False
    for van_type in range(data.types):
        is_counted |= choice.left[van_type] < 1
    for vehicle in range(len(plan.room)):
        is_changed = plan.status[vehicle] != UNCHANGED
        if (is_changed or is_counted) and not is_empty(data, plan, vehicle):
            routes = constraints.routes
            _price_route(
                data, routes, choice, plan, timing, layers, vehicle, -1, (0.0, 0.0, 0.0), 0.0
            )
    for vehicle in range(len(plan.room)):
        if plan.status[vehicle] != UNCHANGED and not is_empty(data, plan, vehicle):
            _cheapest_type(data, constraints.limits, choice, plan, vehicle, _ALONE)
            _set_type(data, constraints, choice, plan, vehicle, choice.chosen[vehicle])
            if is_counted:
                _exchange_types(data, constraints, choice, plan, vehicle)


@inline
def _exchange_types(
    data: ProblemData, constraints: Constraints, choice: TypeChoice, plan: Plan, vehicle: int
) -> None:
    """Exchange types with the route for which that saves most, if it saves anything."""
    costs = choice.costs
    own = plan.van_type[vehicle]
    partner = -1
    least = 0.0
    for other in range(len(plan.room)):
        theirs = plan.van_type[other]
        if theirs != own and not is_empty(data, plan, other):
            change = costs[vehicle, theirs, _ALONE] - costs[vehicle, own, _ALONE]
            change += costs[other, own, _ALONE] - costs[other, theirs, _ALONE]
            if change < least:
                least = change
                partner = other
    if partner >= 0:
        _set_type(data, constraints, choice, plan, vehicle, plan.van_type[partner])
        _set_type(data, constraints, choice, plan, partner, own)
        plan.status[partner] = CHANGED

"""The linear model as kernels take it: sparse rows over the numbered features of a plan.

The features are open hubs, and running routes by hub; for each layer, driving by hub, radius by
hub and the totals; then, if any row needs them, (stop, its hub), arcs, and by pair of hubs, the
volume; by lane and type, the trucks; by hub, the volume that it transfers; then by hub and type of
van, the vans, their km and their driving.
Rows are scaled so that one stop moves them by about 1, and hold if they are at most 0.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.full_vans import FullVans
from hubroute.search.kernels.routes.parcels import Parcels
from hubroute.search.kernels.routes.state import Plan, ProblemData
from hubroute.search.kernels.routes.timing import DRIVE, IN, OUT, Timing, driven
from hubroute.search.kernels.routes.trucks import Trucks

# `grows` marks rows that no further stop can lower. Rows of one `group` share a penalty.
ROW = np.dtype([("constant", "f8"), ("group", "i4"), ("grows", "?")], align=True)
ENTRY = np.dtype([("weight", "f8"), ("row", "u4")], align=True)
_ON_TIMES = [("inbound", "f8"), ("outbound", "f8"), ("drive", "f8")]
ROUTE_ROW = np.dtype(
    [*_ON_TIMES, ("arcs", "i4"), ("group", "i4"), ("grows", "?"), ("is_timed", "?")],
    align=True,
)
_NEARLY_BROKEN = -0.5
DEADLINES = 0  # The number of the group that the deadlines form.


class Total(IntEnum):
    """The features that a layer has one of, in the order of `constraints.linear.Feature`."""

    WORST = 0
    DELIVERY = 1
    TRUCK_COST = 2
    LATE = 3


TOTALS = len(Total)


class Layout(NamedTuple):
    """Where each kind of feature begins in their numbering."""

    nodes: int
    stop_at: int  # The first feature of its kind, or -1.
    arc_at: int
    flow_at: int
    trucks_at: int
    transferred_at: int
    volume_layers: int  # The last three kinds have so many layers: one, unless volumes vary.
    is_timed: bool  # Whether any row uses the features of layers.
    has_delivery: bool
    has_truck_cost: bool


class Limits(NamedTuple):
    """Rows that must not exceed 0, stored by feature."""

    starts: np.ndarray  # By feature: where its entries begin.
    entries: np.ndarray
    rows: np.ndarray


class Objective(NamedTuple):
    """The highest row counts. There are several where they are Benders cuts, or scenarios.

    With a `tail`, the mean of that share of the highest rows counts. Row 0 is then the mean of all.
    """

    weights: np.ndarray  # (row, feature)
    rows: np.ndarray
    probabilities: np.ndarray  # By row.
    tail: float


class RouteRows(NamedTuple):
    """Limits that each route must keep by itself."""

    rows: np.ndarray
    stop: np.ndarray  # (row, node)
    limit: np.ndarray  # (row, type, hub's node). With several types, a last one has their most.
    arcs: np.ndarray  # (matrix, origin, destination)
    paths: np.ndarray  # The shortest paths over `arcs`.


class Service(NamedTuple):
    """How the layers' worst times count."""

    weights: np.ndarray
    tail: float  # The share of weight that is averaged; 0 for the worst layer alone.
    time_weight: float  # What a unit of that time adds to the objective.
    floor: float  # Below this, a quicker time gains nothing.
    matters: bool  # False if times can neither cost anything nor break a deadline.


class Sums(NamedTuple):
    """The features that are not 0, with their amounts; and the rows that they add up to."""

    features: np.ndarray
    amounts: np.ndarray
    listed: np.ndarray  # Its one element says how many there are.
    limits: np.ndarray
    objective: np.ndarray


class VanTypes(NamedTuple):
    """What it takes to add vans up by type. A model has None if types play no part in it."""

    # The first feature of each kind, or -1. They go by hub's node and then by type, and those of
    # the driving first by layer.
    vans_at: int
    km_at: int
    time_at: int
    km: np.ndarray  # (origin, destination): what a leg of a ring adds to the km in and out.
    least_km: np.ndarray  # No way between the same two nodes adds less.
    most: np.ndarray  # By type: its count, or inf. Rows hold it too; this only guides the choice.


class Constraints(NamedTuple):
    """Until `for_plan`, the arrays that can differ between plans have one more axis."""

    layout: Layout
    limits: Limits
    objective: Objective
    routes: RouteRows
    deadlines: np.ndarray  # By layer.
    service: Service
    full_vans: FullVans
    multiples: np.ndarray  # By layer that has volumes of its own: which those are.
    parcels: Parcels | None
    trucks: Trucks | None  # A model has both or neither.
    van_types: VanTypes | None


@inline
def for_plan(every: Constraints | None, number: int) -> Constraints | None:
    """The constraints of the plan with this number."""
    if every is None:
        return None
    limits = every.limits
    objective = every.objective
    routes = every.routes
    i = min(number, len(limits.rows) - 1)
    vans = every.full_vans
    return Constraints(
        every.layout,
        Limits(limits.starts[i], limits.entries, limits.rows[i]),
        Objective(objective.weights[i], objective.rows[i], objective.probabilities, objective.tail),
        RouteRows(routes.rows[i], routes.stop[i], routes.limit[i], routes.arcs, routes.paths),
        every.deadlines[i],
        every.service,
        FullVans(vans.towns, vans.share[min(number, len(vans.share) - 1)], vans.size),
        every.multiples[min(number, len(every.multiples) - 1)],
        every.parcels,
        every.trucks,
        every.van_types,
    )


@inline
def drive_feature(layout: Layout, layer: int, site: int) -> int:
    """The number of the feature for the driving from the hub at `site`."""
    return 2 * layout.nodes + layer * (2 * layout.nodes + TOTALS) + site


@inline
def total_feature(layout: Layout, layer: int, total: Total) -> int:
    """The number of the feature for one total of a layer."""
    return drive_feature(layout, layer, 2 * layout.nodes + total.value)


@inline
def put_feature(sums: Sums, count: int, feature: int, amount: float) -> int:
    """List one feature after the `count` so far, and return the new count."""
    sums.features[np.uint64(count)] = feature
    sums.amounts[np.uint64(count)] = amount
    return count + 1


@inline
def add_feature(limits: Limits, values: np.ndarray, feature: int, amount: float) -> None:
    """Add so much of a feature to the rows' `values`."""
    for place in range(limits.starts[feature], limits.starts[feature + 1]):
        values[limits.entries[place]["row"]] += limits.entries[place]["weight"] * amount


@inline
def added_penalty(
    limits: Limits, values: np.ndarray, penalties: np.ndarray, feature: int, amount: float
) -> float:
    """What `add_feature` would add to the penalties."""
    added = 0.0
    for place in range(limits.starts[feature], limits.starts[feature + 1]):
        row = limits.entries[place]["row"]
        value = values[row] + limits.entries[place]["weight"] * amount
        if value > 0 or values[row] > 0:
            added += penalties[limits.rows[row]["group"]] * (max(value, 0) - max(values[row], 0))
    return added


@kernel
def unit_price(
    limits: Limits, weights: np.ndarray, rows: np.ndarray, rates: np.ndarray, feature: int
) -> float:
    """What one unit of a feature costs now, with its penalty in rows that are nearly broken."""
    price = weights[feature]
    for place in range(limits.starts[feature], limits.starts[feature + 1]):
        row = limits.entries[place]["row"]
        if rows[row] > _NEARLY_BROKEN:
            price += rates[limits.rows[row]["group"]] * limits.entries[place]["weight"]
    return price


@kernel
def load_route(
    data: ProblemData,
    routes: RouteRows,
    arcs: np.ndarray,
    plan: Plan,
    loads: np.ndarray,
    vehicle: int,
) -> None:
    """Each route row's sum over one route's stops and arcs, less its limit."""
    home = np.uint32(data.nodes + vehicle)
    exists = plan.room[vehicle] > 0 or plan.after[home] != home
    for number in range(len(routes.rows)):
        load = -routes.limit[number, plan.van_type[vehicle], plan.place[home]]
        matrix = routes.rows[number]["arcs"]
        behind = home
        while True:
            ahead = plan.after[behind]
            if matrix >= 0:
                load += driven(
                    data.kind, arcs[matrix, plan.place[behind], plan.place[ahead]], behind == home
                )
            behind = ahead
            if behind == home:
                break
            load += routes.stop[number, behind]
        loads[vehicle, number] = -np.inf
        if exists:
            loads[vehicle, number] = load


@inline
def added_load(
    kind: int,
    routes: RouteRows,
    arcs: np.ndarray,
    number: int,
    a: int,
    node: int,
    b: int,
    starts: bool,
) -> float:
    """What `node`, between the nodes a and b, adds to a route's sum in the row of this number."""
    load = routes.stop[number, node]
    matrix = routes.rows[number]["arcs"]
    if matrix >= 0:
        load += (
            driven(kind, arcs[matrix, a, node] - arcs[matrix, a, b], starts) + arcs[matrix, node, b]
        )
    return load


@inline
def timed_load(row: np.void, times: tuple[float, float, float]) -> float:
    """What a route's times add to a route row."""
    return row["inbound"] * times[IN] + row["outbound"] * times[OUT] + row["drive"] * times[DRIVE]


@inline
def times_of(timing: Timing, layer: int, vehicle: int) -> tuple[float, float, float]:
    """A route's IN, OUT and DRIVE in one layer."""
    return (
        timing.routes[layer, IN, vehicle],
        timing.routes[layer, OUT, vehicle],
        timing.routes[layer, DRIVE, vehicle],
    )

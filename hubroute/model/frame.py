"""Rows that the formulations share. Numbers in brackets are equations of the paper."""

from typing import Any, NamedTuple

import numpy as np
from linopy import LinearExpression

from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.risk import objective_risk
from hubroute.model.builder import (
    ARCS,
    RADII,
    Builder,
    at_destination,
    at_origin,
    flipped,
    leaving,
)
from hubroute.model.data import Data, transposed
from hubroute.model.design_arrays import DesignArrays


class Frame(NamedTuple):
    """What every formulation has. Each must hold the radii above its routes' times."""

    hub: LinearExpression
    radius: LinearExpression
    outbound_radius: LinearExpression  # Under `mirror`, the radius itself.
    worst_time: LinearExpression
    drive_time: LinearExpression
    objective: LinearExpression
    # At or above 1 for a hub that has towns. It is `hub`, unless a site may be open for nothing.
    serving: LinearExpression


def add_frame(builder: Builder, data: Data) -> Frame:
    """The variables alone."""
    eligible, fixed = (
        builder.array(mask, "node") for mask in (data.places.eligible, data.places.fixed)
    )
    hub = builder.binary("hub", ("node",), eligible, fixed)
    radius = outbound_radius = builder.time("radius", RADII)
    if not data.kind.is_mirrored:
        outbound_radius = builder.time("outbound_radius", RADII)
    worst_time = builder.time("worst_time", ("scenario",), data.ceiling)
    drive_time = builder.time("drive_time", ("scenario",))
    objective = builder.time("objective", (), data.bound, scaling=data.objective_scaling)
    serving = hub
    if data.places.may_do_nothing:
        serving = builder.real("serving", RADII, 1, None)
    return Frame(hub, radius, outbound_radius, worst_time, drive_time, objective, serving)


def tie_frame(builder: Builder, data: Data, frame: Frame) -> None:
    _count_hubs(builder, data, frame.hub)
    _link_hubs(builder, data, frame.serving)
    _bound_deliveries(builder, data, frame)
    if data.problem.minimize == "time":
        combine_scenarios(builder, data, frame.worst_time, frame.objective)


def _count_hubs(builder: Builder, data: Data, hub: LinearExpression) -> None:
    """sum_k hub[k] = p (3), where p may be one of several counts."""
    counts = np.array(data.places.counts)
    if len(counts) == 1:
        builder.require("hub_count", hub.sum(), "==", counts[0])
        return
    builder.add_dimension("count", len(counts))
    chosen = builder.binary("count", ("count",), value=lambda design: counts == design.is_hub.sum())
    builder.require("one_count", chosen.sum(), "==", 1)
    builder.require(
        "hub_count", hub.sum() - (builder.array(counts, "count") * chosen).sum(), "==", 0
    )
    fewest = data.kind.fewest_vans
    if fewest:
        vans = builder.array(np.minimum(data.places.vans, fewest), "node")
        builder.require("two_tours", (vans * hub).sum(), ">=", fewest)


def _link_hubs(builder: Builder, data: Data, hub: LinearExpression) -> None:
    """Two hubs with towns need a link each way."""
    fits = data.hub_link_fits
    if "scenario" in hub.dims:
        fits = data.link_fits_by_day
    unlinked = np.triu(~(fits & fits.swapaxes(-1, -2)))
    if unlinked.any():
        where = builder.arcs(unlinked) > 0
        builder.require("hub_link", at_origin(hub) + at_destination(hub), "<=", 1, where)


def _bound_deliveries(builder: Builder, data: Data, frame: Frame) -> None:
    """radius[k] + alpha t[k,l] (hub[k] + hub[l] - 1) + outbound_radius[l] <= worst_time (17).

    The link includes the sorting at both hubs. This includes k = l, but for closed tours, where a
    vehicle is not paired with itself.
    """
    link = builder.array(data.hub_link, *ARCS)
    both_open = at_origin(frame.serving) + at_destination(frame.serving)
    delivery = at_origin(frame.radius) + link * both_open + at_destination(frame.outbound_radius)
    where = None
    if not data.kind.pairs_with_itself:
        where = builder.distinct(*ARCS[1:])
    builder.require_time("delivery", delivery - frame.worst_time, "<=", link, where)


def combine_scenarios(builder: Builder, data: Data, by_scenario: Any, objective: Any) -> None:
    """Hold `objective` at or above the risk of what is minimised.

    The cvar is that of Rockafellar and Uryasev: the least threshold + mean excess / tail.
    """
    risk = objective_risk(data.problem)
    scaling = data.objective_scaling
    weight = builder.array(risk.weights, "scenario")
    if risk.kind == "worst":
        combined: Any = by_scenario
    elif risk.kind == "mean":
        combined = (weight * by_scenario).sum()
    else:
        threshold = builder.time("threshold", (), scaling=scaling)
        excess = builder.time("excess", ("scenario",), scaling=scaling)
        builder.require("tail", by_scenario - threshold - excess, "<=", 0, scaling=scaling)
        combined = threshold + (np.minimum(weight / risk.tail, 1) * excess).sum()
    builder.require("risk", combined - objective, "<=", 0, scaling=scaling)


def tie_driving(builder: Builder, data: Data, frame: Frame, on_routes: Any) -> None:
    """drive_time = the time of all routes, less that spent at stops."""
    if data.stop_time.any():
        on_routes = on_routes + (builder.array(data.stop_time, "node") * frame.hub).sum()
    builder.require_time("driving", on_routes - frame.drive_time, "==", data.stop_time.sum())


def label_stops(builder: Builder, data: Data, frame: Frame, arc: Any) -> LinearExpression:
    """belongs[i,k] is exact: a node's label is the number of its hub, and no arc changes it.

    |label[i] - label[j]| <= n (1 - arc[i,j]) takes n^2 rows, where comparing belongs takes n^3.
    """
    allowed = data.places.eligible & data.may_be_stop[:, None] & ~np.eye(data.nodes, dtype=bool)
    belongs = builder.binary("belongs", ARCS, builder.arcs(allowed), value=lambda w: w.allocation)
    is_town = builder.array(data.places.is_town, "node")
    builder.require("belongs_once", leaving(belongs) + is_town * frame.hub, "==", is_town)
    builder.require("belongs_to_hub", belongs - at_destination(frame.hub), "<=", 0)
    number = builder.array(np.arange(data.nodes), "node")
    n = data.nodes
    label = builder.real("label", RADII, n, lambda design: design.hub * design.is_hub[design.hub])
    named = leaving(at_destination(number) * belongs) + number * frame.hub
    builder.require("hub_label", named - label, "==", 0)
    change = at_origin(label) - at_destination(label)
    distinct = builder.distinct(*ARCS[1:])
    builder.require("same_hub_ahead", n * arc + change, "<=", n, distinct)
    builder.require("same_hub_behind", n * arc - change, "<=", n, distinct)
    return belongs


def order_stops(builder: Builder, data: Data, arc: LinearExpression) -> None:
    """order[i] - order[j] + L arc[i,j] + (L - 2) arc[j,i] <= L - 1 (16).

    L is the most nodes on a route, so this forbids both cycles and too many stops.
    """
    length = data.most_stops + 1

    def positions(design: DesignArrays) -> np.ndarray:
        """Counted so that every hub has the last."""
        elapsed = design.elapsed(np.ones((1, 1)))
        whole = design.by_route(1.0)
        to_go = np.take_along_axis(whole, design.last, axis=1) - elapsed + 1
        return length - 1 - to_go * design.is_stop

    order = builder.real("order", RADII, length - 1, positions)
    step = at_origin(order) - at_destination(order) + length * arc + (length - 2) * flipped(arc)
    builder.require("stop_order", step, "<=", length - 1, builder.distinct(*ARCS[1:]))


def add_allocation(builder: Builder, data: Data, frame: Frame) -> LinearExpression:
    """allocation[i,k]: node i is a stop of hub k. The rows on it only tighten the relaxation.

    Let d be the vans' shortest paths. Let m be the shortest paths where each link takes the least
    of a van's and a truck's time, in either direction. For all nodes i, k and l:

        radius[k] >= d[i,k] allocation[i,k]
        radius[k] + m[k,l] + outbound_radius[l] <= worst_time
        sum_k (d[i,k] + m[k,l]) allocation[i,k] + outbound_radius[l] <= worst_time

    They hold for hubs, since no trucks get from k to l in less than m[k,l]. A non-hub l has radius
    0 and is served by some hub q. Then m[k,l] <= m[k,q] + m[q,l], and m[q,l] is at most q's radius
    in either direction; so the row follows from that of q. The same goes for a non-hub k.
    """
    paths = shortest_paths(np.where(data.usable, data.forward, np.inf))
    limit = data.route_limit(data.forward)[:, None, None] * (1 + 1e-12)
    allowed = (paths <= limit) & data.may_start
    to_hub = builder.array(np.where(allowed, paths, 0), *ARCS)
    allocation = builder.real("allocation", ARCS, builder.arcs(allowed), lambda w: w.allocation)
    builder.require("one_hub", leaving(allocation) + frame.hub, "==", 1)
    builder.require("open_hub", allocation - at_destination(frame.hub), "<=", 0)
    builder.require_time("reach", to_hub * allocation - at_destination(frame.radius), "<=", 0)
    between = builder.array(data.either_way, *ARCS)
    radii = at_origin(frame.radius) + at_destination(frame.outbound_radius)
    builder.require_time("any_pair", radii - frame.worst_time, "<=", -between)
    onward = builder.array(transposed(data.either_way), "scenario", "node", "destination")
    to_node = ((to_hub + onward) * allocation).sum("destination")
    builder.require_time("any_node", to_node + frame.outbound_radius - frame.worst_time, "<=", 0)
    return allocation

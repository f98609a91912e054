"""Nodes, routes and hub links for GIS tools."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from hubroute.core.audit.audited import timetable_of, timing_of
from hubroute.core.design.lanes import Lane
from hubroute.core.errors import InputError, warn
from hubroute.core.messages import in_python
from hubroute.core.problem.encoding import format_of
from hubroute.core.problem.network import Network
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import plain
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.line_haul import by_type
from hubroute.report.story import as_driven, trunk_volumes


def places_of(network: Network) -> list[list[float]]:
    if (places := network.coordinates) is None:
        raise InputError(
            "A .geojson file needs coordinates, and this network has none. Give a file of points "
            f"with --nodes{in_python('nodes= or coordinates=')}."
        )
    if "lat" not in places:
        return places[["x", "y"]].to_numpy().tolist()
    wrapped = places["lon"].where(places["lon"].abs() <= 180, (places["lon"] + 180) % 360 - 180)
    return places.assign(lon=wrapped)[["lon", "lat"]].to_numpy().tolist()


def _line(points: list[list[float]], is_on_earth: bool) -> dict[str, Any]:
    """Cut where it crosses the 180th meridian, as section 3.1.9 of RFC 7946 asks."""
    parts = [[points[0]]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if is_on_earth and abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x or 1)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": parts[0]}


def write_geojson(solution: Solution, path: Path) -> None:
    if "lat" not in solution.problem.network.coordinates:  # type: ignore[operator]
        warn(
            "GeoJSON is read as degrees, but these coordinates are x and y. Tell your map program "
            "their projection, or give lat and lon."
        )
    collection = {
        "type": "FeatureCollection",
        "format": format_of(solution.problem),
        "features": list(_features(solution)),
    }
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def _lane_facts(lane: Lane) -> dict[str, Any]:
    """A lane's properties. JSON has no NaN, so a fill with no capacity is left out."""
    facts = {"wave": lane.wave, "volume": lane.volume, "trucks": lane.truck_count}
    if not math.isnan(lane.fill):
        facts["fill"] = lane.fill
    return {**facts, "types": by_type([lane]), "leave": lane.leaves, "arrive": lane.arrives}


def _features(solution: Solution) -> Iterator[dict[str, Any]]:
    problem = solution.problem
    network = problem.network
    timed = timing_of(solution)
    places, names = places_of(network), [plain(node) for node in network.nodes]
    hubs = timed.design.hubs.tolist()

    def feature(nodes: list[int], **properties: Any) -> dict[str, Any]:
        line = _line([places[node] for node in nodes], "lat" in network.coordinates)  # type: ignore[operator]
        geometry = line if len(nodes) > 1 else {"type": "Point", "coordinates": places[nodes[0]]}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    for node, name in enumerate(names):
        kind = "stop"
        if node in hubs:
            kind = "hub"
        elif not problem.places.is_town[node]:
            kind = "closed site"
        yield feature([node], kind=kind, name=name)
    for first, second, volume in trunk_volumes(Figures(solution).day):
        name = f"{names[first]} - {names[second]}"
        load = {} if volume is None else {"volume": volume}
        yield feature([first, second], kind="hub link", name=name, **load)
    if problem.transfers or problem.truck_types:
        for day, scenario in enumerate(network.scenarios):
            for lane in timetable_of(solution, day).lanes:
                ends = [lane.origin, lane.destination]
                name = " - ".join(str(names[node]) for node in ends)
                facts = _lane_facts(lane)
                yield feature(ends, kind="lane", name=name, scenario=plain(scenario), **facts)
    visits = problem.visits
    times = timed.routes.drive + timed.routes.over_stops(visits.stop_time[visits.place])
    for day, scenario in enumerate(network.scenarios):
        for vehicle, van in enumerate(timed.vans(day), 1):
            path = as_driven(van.path, problem.route_kind.starts_at_hub)
            about: dict[str, Any] = {}
            if problem.van_types:
                about["type"] = problem.van_types[van.van_type].name
            if problem.split_loads:
                about["full"] = van.is_full
            yield feature(
                path,
                kind="route",
                name=" - ".join(str(names[node]) for node in path),
                scenario=plain(scenario),
                hub=names[path[-1]],
                vehicle=vehicle,
                time=float(times[day, van.visits[0]]),
                **about,
            )

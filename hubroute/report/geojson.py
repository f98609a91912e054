"""Nodes, routes and hub links for GIS tools."""

import json
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import format_of
from hubroute.core.problem.network import Network
from hubroute.core.solution.solution import Solution, design_of
from hubroute.core.solution.summary import route_times
from hubroute.core.util.labels import plain
from hubroute.report.story import driven_paths


def places_of(network: Network) -> list[list[float]]:
    if (places := network.coordinates) is None:
        raise InputError(
            "A .geojson file needs coordinates, and this network has none. Give a file of points "
            "with --nodes (in Python, nodes= or coordinates=)."
        )
    return places[["lon", "lat"] if "lat" in places else ["x", "y"]].to_numpy().tolist()


def write_geojson(solution: Solution, path: Path) -> None:
    collection = {
        "type": "FeatureCollection",
        "format": format_of(solution.problem),
        "features": list(_features(solution)),
    }
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def _features(solution: Solution) -> Iterator[dict[str, Any]]:
    network, design = solution.problem.network, design_of(solution)
    places, names = places_of(network), [plain(node) for node in network.nodes]
    hubs = [node for node, successor in enumerate(design.successor[0]) if successor == node]

    def feature(nodes: list[int], **properties: Any) -> dict[str, Any]:
        line = {"type": "LineString", "coordinates": [places[node] for node in nodes]}
        geometry = line if len(nodes) > 1 else {"type": "Point", "coordinates": places[nodes[0]]}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    for node, name in enumerate(names):
        yield feature([node], kind="hub" if node in hubs else "stop", name=name)
    for first, second in combinations(hubs, 2):
        yield feature([first, second], kind="hub link", name=f"{names[first]} - {names[second]}")
    times, is_closed = route_times(solution), solution.problem.routes == "closed"
    for day, scenario in enumerate(network.scenarios):
        for vehicle, path in enumerate(driven_paths(solution, day), 1):
            yield feature(
                path,
                kind="route",
                name=" - ".join(str(names[node]) for node in path),
                scenario=plain(scenario),
                hub=names[path[-1]],
                vehicle=vehicle,
                time=float(times[day, path[is_closed]]),
            )

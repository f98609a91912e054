"""One self-contained HTML page. Its scripts draw each scenario from the data embedded here."""

import html
import json
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from hubroute.core.problem.by_node import spread
from hubroute.core.problem.encoding import format_of
from hubroute.core.solution.solution import Solution, day_of, design_of, timetable_of
from hubroute.core.solution.summary import (
    cost_in_words,
    duration,
    journey_in_words,
    limits_in_words,
    route_times,
    service_in_words,
    standing,
)
from hubroute.core.util.durations import seconds_in
from hubroute.core.util.labels import plain
from hubroute.report.change import Change
from hubroute.report.globe import CREDIT, globe_of
from hubroute.report.layout import COLOURS, positions
from hubroute.report.story import Extras, headline, slowest_path

_SCRIPTS = ("page_map.js", "page.js")
# The nodes span this many units, and the land goes so many spans beyond them.
_SPAN, _SURROUNDINGS = 10_000, 1.0


def write_page(solution: Solution, path: Path, extras: Extras) -> None:
    network, assets = solution.problem.network, files("hubroute.report")
    data = _data(solution, extras)
    words = {
        "title": network.name or "Parcel network",
        "headline": f"{headline(solution)}.",
        "hubs": ", ".join(str(plain(hub)) for hub in solution.hubs),
        "standing": standing(solution),
        "notes": " ".join([*network.notes, *[CREDIT] * (data["land"] is not None)]),
    }
    page = Template((assets / "page.html").read_text(encoding="utf-8")).substitute(
        {name: html.escape(text) for name, text in words.items()},
        rules=_each("li", [*cost_in_words(solution), *limits_in_words(solution)]),
        change=_change(extras.change) if extras.change else "",
        # With no "<" in it, the data cannot end the element that holds it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join((assets / name).read_text(encoding="utf-8") for name in _SCRIPTS),
    )
    path.write_text(page, encoding="utf-8")


def _each(tag: str, texts: Any) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _change(change: Change) -> str:
    rows = "".join(f"<tr>{_each('td', row)}</tr>" for row in change.table())
    return (
        '<section id="change"><h2>Before and after</h2><table class="figures"><thead><tr>'
        f"{_each('th', ['Figure', 'Before', 'After', 'Change'])}</tr></thead><tbody>{rows}</tbody>"
        f"</table><ul>{_each('li', change.remarks())}</ul></section>"
    )


def _on_page(points: np.ndarray) -> np.ndarray:
    return (points * [_SPAN, -_SPAN]).round().astype(int)


def _land(solution: Solution, points: np.ndarray) -> str | None:
    """As an SVG path."""
    if (globe := globe_of(solution.problem.network.coordinates)) is None:
        return None
    rings = map(
        _on_page, globe.land(np.full(2, -_SURROUNDINGS), points.max(axis=0) + _SURROUNDINGS)
    )
    return "".join(
        f"M{ring[0, 0]} {ring[0, 1]}l{' '.join(map(str, np.diff(ring, axis=0).ravel().tolist()))}z"
        for ring in rings
    )


def _data(solution: Solution, extras: Extras) -> dict[str, Any]:
    problem, network, design = solution.problem, solution.problem.network, design_of(solution)
    points, digits = positions(network), 2 if design.worst_times.max() >= 100 else 8
    return {
        "format": format_of(problem),
        "unit": network.unit,
        "seconds": seconds_in(network.unit),
        "start": extras.start,
        "isClosed": problem.routes == "closed",
        "colours": COLOURS,
        "labels": [str(plain(node)) for node in network.nodes],
        "points": _on_page(points).tolist(),
        "land": _land(solution, points),
        "surroundings": _SURROUNDINGS * _SPAN,
        "hubs": np.flatnonzero(design.routes.is_hub()[0]).tolist(),
        "standing": spread(problem.stop_time, network).tolist(),
        "demand": None if problem.demand is None else spread(problem.demand, network).tolist(),
        "slowest": day_of(solution, None),
        "scenarios": [
            _scenario(solution, *day, digits) for day in enumerate(route_times(solution))
        ],
    }


def _scenario(solution: Solution, day: int, times: np.ndarray, digits: int) -> dict[str, Any]:
    """The parts of its `Timetable`, which the page only adds up."""
    network, schedule = solution.problem.network, timetable_of(solution, day)
    worst, firsts = (
        float(design_of(solution).worst_times[day]),
        [path[0] for path in schedule.paths],
    )
    figures = {
        "collected": schedule.collected,
        "outward": schedule.outward,
        "ready": schedule.ready,
        "back": schedule.arrival_at_hub,
        "local": schedule.local[firsts],
        "leaves": schedule.leaves[firsts],
    }
    return {
        "label": str(plain(network.scenarios[day])),
        "worst": worst,
        "time": duration(worst, network.unit),
        "journey": journey_in_words(solution, day),
        "service": service_in_words(solution, day),
        "path": slowest_path(solution, day),
        "routes": schedule.paths,
        "times": [duration(time) for time in times[firsts]],
        **{name: values.round(digits).tolist() for name, values in figures.items()},
    }

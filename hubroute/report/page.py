"""One self-contained HTML page. Its script draws each scenario from the data embedded here."""

import html
import json
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from hubroute.core.encoding import format_of
from hubroute.core.labels import plain
from hubroute.core.solution import Solution, day_of, design_of
from hubroute.core.summary import (
    cost_in_words,
    duration,
    journey_in_words,
    limits_in_words,
    route_times,
    standing,
)
from hubroute.report.layout import COLOURS, place_names, positions, shorten
from hubroute.report.story import driven_paths, headline, slowest_path

_WIDTH, _TALLEST = 960, 640
_MARGIN = np.array([90, 30])


def write_page(solution: Solution, path: Path) -> None:
    network, assets = solution.problem.network, files("hubroute.report")
    words = {
        "title": network.name or "Parcel network",
        "headline": f"{headline(solution)}.",
        "hubs": ", ".join(str(plain(hub)) for hub in solution.hubs),
        "standing": standing(solution),
        "notes": " ".join(network.notes),
    }
    page = Template((assets / "page.html").read_text(encoding="utf-8")).substitute(
        {name: html.escape(text) for name, text in words.items()},
        rules="".join(
            f"<li>{html.escape(line)}</li>"
            for line in (*cost_in_words(solution), *limits_in_words(solution))
        ),
        # With no "<" in it, the data cannot end the element that holds it.
        data=json.dumps(_data(solution), separators=(",", ":")).replace("<", "\\u003c"),
        script=(assets / "page.js").read_text(encoding="utf-8"),
    )
    path.write_text(page, encoding="utf-8")


def _data(solution: Solution) -> dict[str, Any]:
    network, design, slowest = solution.problem.network, design_of(solution), day_of(solution, None)
    points = positions(network)
    points = points * min(_WIDTH, _TALLEST / max(points[:, 1].max(), 0.01))
    height = max(points[:, 1].max(), 120)
    points += (np.array([_WIDTH, height]) - points.max(axis=0)) / 2 + _MARGIN
    points[:, 1] = height + 2 * _MARGIN[1] - points[:, 1]
    is_hub = design.successor[0] == np.arange(len(points))
    size = float(np.clip(_WIDTH / np.sqrt(len(points)) / 11, 8, 14))
    labels = [str(plain(node)) for node in network.nodes]
    sizes = np.where(is_hub, 1.15 * size, size)
    names = place_names(
        points, list(map(shorten, labels)), sizes, is_hub, design.successor[slowest]
    )
    return {
        "format": format_of(solution.problem),
        "box": [0, 0, *(np.array([_WIDTH, height]) + 2 * _MARGIN).tolist()],
        "size": size,
        "unit": network.unit,
        "colours": COLOURS,
        "labels": labels,
        "points": points.round(1).tolist(),
        "names": names,
        "hubs": np.flatnonzero(is_hub).tolist(),
        "slowest": slowest,
        "scenarios": [_scenario(solution, *day) for day in enumerate(route_times(solution))],
    }


def _scenario(solution: Solution, day: int, times: np.ndarray) -> dict[str, Any]:
    network, paths = solution.problem.network, driven_paths(solution, day)
    worst = float(design_of(solution).worst_times[day])
    return {
        "label": str(plain(network.scenarios[day])),
        "worst": worst,
        "time": duration(worst, network.unit),
        "journey": journey_in_words(solution, day),
        "path": slowest_path(solution, day),
        "routes": paths,
        "times": [duration(times[path[0]]) for path in design_of(solution).paths(day)],
    }

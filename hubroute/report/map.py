"""The map of one scenario, in matplotlib."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.patheffects import withStroke

from hubroute.core.audit.audited import day_of
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import Label
from hubroute.core.wording import remarks
from hubroute.core.wording.figures import Figures
from hubroute.report.globe import BORDER, CREDIT, LAND, SEA, globe_of
from hubroute.report.layout import (
    AS_TEXT,
    COLOURS,
    FAINT,
    HIGHLIGHT,
    INK,
    place_names,
    positions,
    shorten,
)
from hubroute.report.story import as_driven, slowest_path, transfer_hubs, trunk_volumes

_MARGIN = np.array([0.085, 0.05])
_CLOSED = -1
_HEADER_INCHES, _FOOTER_INCHES = 0.95, 0.45


class Drawing(NamedTuple):
    """Nodes are positions. A trunk line has its two hubs, and its volume if there are flows."""

    names: list[str]
    points: np.ndarray
    coordinates: pd.DataFrame | None
    hubs: np.ndarray
    routes: list[list[int]]  # As they are driven. A node that is on none, and no hub, is closed.
    trunk_lines: list[tuple[int, int, float | None]]
    marked: Sequence[tuple[int, int]]
    marked_as: str
    titles: tuple[str, str, str]
    transfer_hubs: Sequence[int] = ()


def draw_map(solution: Solution, scenario: Label, ax: Axes | None) -> Figure:
    figures, network = Figures(solution), solution.problem.network
    day = figures.slowest_day
    if scenario is not None:
        day = figures.scenario(day_of(solution, scenario))
    about = " · ".join(filter(None, [network.name, day.label, remarks.standing(figures)]))
    if ax is not None:
        ax.set_title(figures.formats.time(day.timetable.delivered().max()), **AS_TEXT)
    is_closed = solution.problem.route_kind.starts_at_hub
    routes = [as_driven(van.path, is_closed) for van in day.timetable.vans]
    drawing = Drawing(
        figures.names, positions(network), network.coordinates,
        day.timetable.hubs, routes,
        trunk_volumes(day), list(pairwise(slowest_path(day))),
        "Slowest journey",
        (figures.headline(), about, f"Slowest journey: {remarks.journey(figures, day)}"),
        transfer_hubs(day),
    )  # fmt: skip
    return draw(drawing, ax)


def draw(drawing: Drawing, ax: Axes | None) -> Figure:
    points = drawing.points
    extent = np.maximum(points.max(axis=0), 0.25) + 2 * _MARGIN
    ax = _page(drawing, extent) if ax is None else ax
    figure: Any = ax.get_figure(root=True)
    low = points.max(axis=0) / 2 - extent / 2
    ax.set(xlim=(low[0], low[0] + extent[0]), ylim=(low[1], low[1] + extent[1]), aspect="equal")
    ax.set_axis_off()
    _draw_land(ax, drawing, low, low + extent)
    scale = float((ax.get_position().size * figure.get_size_inches() * 72 / extent).min())
    size = float(np.clip(scale / np.sqrt(len(points)) / 11, 6.0, 10.0))
    _draw_trunk_lines(ax, drawing)
    _draw_routes(ax, drawing, size, scale)
    _draw_nodes(ax, drawing, size, scale)
    return figure


def _has_volumes(drawing: Drawing) -> bool:
    return any(volume is not None for *_, volume in drawing.trunk_lines)


def _page(drawing: Drawing, extent: np.ndarray) -> Axes:
    count = len(drawing.names)
    longest = 11 if count <= 16 else 13 if count <= 40 else 15
    width, height = extent * min(longest / extent[0], 0.75 * longest / extent[1])
    width, whole = max(width, 9), height + _HEADER_INCHES + _FOOTER_INCHES
    figure = Figure((width, whole), facecolor="white")
    headline, *others = drawing.titles
    size = min(15, 112 * (width - 0.6) / len(headline))
    figure.text(
        0.3 / width, 1 - 0.36 / whole, headline, size=size, weight="bold", color=INK, **AS_TEXT
    )
    for inches, text in zip((0.62, 0.84), others, strict=True):
        text = textwrap.shorten(text, int(14 * width), placeholder="…")
        figure.text(0.3 / width, 1 - inches / whole, text, size=10, color="#57606A", **AS_TEXT)
    trunk = {"Trucks": Line2D([], [], color=FAINT, linestyle=(0, (4, 3)), linewidth=0.9)}
    if _has_volumes(drawing):
        trunk = {"Trucks, by volume": Line2D([], [], color=INK, alpha=0.25, linewidth=5)}
    square: dict[str, Any] = {"color": INK, "marker": "s", "markersize": 8, "linestyle": ""}
    places = {"Hub": Line2D([], [], **square)}
    if drawing.transfer_hubs:
        ring = {**square, "marker": "o", "markersize": 12, "markerfacecolor": "none"}
        places["Transfer hub"] = Line2D([], [], **ring)
    if (_homes(drawing) == _CLOSED).any():
        places["Closed site"] = Line2D([], [], markerfacecolor="white", **square)
    keys = {
        **places,
        "Van, in its hub's colour": Line2D([], [], color=COLOURS[0], marker=">", linewidth=1.8),
        **trunk,
        drawing.marked_as: Line2D([], [], color=HIGHLIGHT, linewidth=8),
    }
    figure.legend(
        list(keys.values()),
        list(keys),
        loc="lower center",
        ncols=len(keys),
        frameon=False,
        fontsize=10,
    )
    return figure.add_axes((0, _FOOTER_INCHES / whole, 1, height / whole))


def _draw_land(ax: Axes, drawing: Drawing, low: np.ndarray, high: np.ndarray) -> None:
    if (globe := globe_of(drawing.coordinates)) is None:
        return
    ax.add_patch(Rectangle(tuple(low), *(high - low), facecolor=SEA, linewidth=0, zorder=-2))
    for ring in globe.land(low - 0.05, high + 0.05):
        ax.add_patch(Polygon(ring, facecolor=LAND, edgecolor=BORDER, linewidth=0.6, zorder=-1))
    ax.text(0.995, 0.006, CREDIT, transform=ax.transAxes, ha="right", size=6, color="#57606A")


def _homes(drawing: Drawing) -> np.ndarray:
    """By node, the place of its hub among the hubs, or `_CLOSED`."""
    homes = np.full(len(drawing.points), _CLOSED)
    homes[drawing.hubs] = np.arange(len(drawing.hubs))
    for route in drawing.routes:
        homes[route] = homes[route[-1]]
    return homes


def _colours(drawing: Drawing) -> np.ndarray:
    """By node, the colour of its hub."""
    return np.array(COLOURS)[_homes(drawing) % len(COLOURS)]


def _legs(drawing: Drawing) -> np.ndarray:
    """Over (leg, from | to). One that several vans drive is listed once."""
    legs = {leg for route in drawing.routes for leg in pairwise(route)}
    return np.array(sorted(legs), int).reshape(-1, 2)


def _draw_trunk_lines(ax: Axes, drawing: Drawing) -> None:
    lines = [drawing.points[[first, second]] for first, second, _ in drawing.trunk_lines]
    faintness = float(np.clip(4 / (2 * len(lines) + 1) ** 0.5, 0.15, 0.9))
    style: dict[str, Any] = {"colors": FAINT, "linewidths": 0.7, "linestyles": (0, (4, 3))}
    if _has_volumes(drawing):
        volumes = np.array([volume for *_, volume in drawing.trunk_lines], float)
        style, faintness = {"colors": INK, "linewidths": 0.4 + 8 * volumes / volumes.max()}, 0.2
    ax.add_collection(LineCollection(lines, alpha=faintness, zorder=0.5, **style), autolim=False)


def _draw_routes(ax: Axes, drawing: Drawing, size: float, scale: float) -> None:
    points = drawing.points
    legs = _legs(drawing)
    colours = _colours(drawing)[legs[:, 0]].tolist()
    ax.add_collection(
        LineCollection(list(points[legs]), colors=colours, linewidths=size / 5.5, zorder=2),
        autolim=False,
    )
    marked = [points[list(link)] for link in drawing.marked]
    ax.add_collection(
        LineCollection(marked, colors=HIGHLIGHT, linewidths=size * 0.9, capstyle="round", zorder=1),
        autolim=False,
    )
    step = points[legs[:, 1]] - points[legs[:, 0]]
    length = np.hypot(*step.T)[:, None]
    ahead = step / np.maximum(length, 1e-12) * np.minimum(0.45 * size / scale, length / 4)
    middle, aside = points[legs].mean(axis=1), ahead[:, ::-1] * [0.75, -0.75]
    arrows = np.stack([middle + ahead, middle - ahead + aside, middle - ahead - aside], axis=1)
    ax.add_collection(
        PolyCollection(list(arrows), facecolors=colours, linewidths=0, zorder=2), autolim=False
    )


def _draw_nodes(ax: Axes, drawing: Drawing, size: float, scale: float) -> None:
    points = drawing.points
    colours = _colours(drawing)
    is_hub = np.isin(np.arange(len(points)), drawing.hubs)
    is_closed = _homes(drawing) == _CLOSED
    if is_closed.any():
        x, y = points[is_closed].T
        ax.scatter(x, y, size**2, "white", marker="s", edgecolors=INK, linewidths=0.7, zorder=2.8)
    if drawing.transfer_hubs:
        x, y = points[list(drawing.transfer_hubs)].T
        ax.scatter(x, y, (2.6 * size) ** 2, "none", edgecolors=INK, linewidths=1.2, zorder=2.9)
    for chosen, marker, across in ((~is_hub & ~is_closed, "o", 0.65), (is_hub, "s", 1.25)):
        x, y = points[chosen].T
        ax.scatter(
            x,
            y,
            (across * size) ** 2,
            colours[chosen].tolist(),
            marker=marker,
            edgecolors="white",
            linewidths=0.7,
            zorder=3,
        )
    texts = [shorten(name) for name in drawing.names]
    sizes = np.where(is_hub, 1.15 * size, size)
    for name in place_names(points * scale, texts, sizes, is_hub, _legs(drawing)):
        if name.leader is not None:
            ends = points[name.node] + np.array([(0, 0), name.leader]) / scale
            ax.plot(*ends.T, color=INK, linewidth=0.4, zorder=2.5)
        ax.annotate(
            name.text,
            tuple(points[name.node]),
            (name.dx, name.dy),
            textcoords="offset points",
            ha="center",
            va="center",
            size=sizes[name.node],
            weight="bold" if is_hub[name.node] else "normal",
            color=INK,
            path_effects=[withStroke(linewidth=2, foreground="white", alpha=0.85)],
            zorder=4,
            **AS_TEXT,
        )


def write_figure(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=150)

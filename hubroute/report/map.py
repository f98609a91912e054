"""The map of one scenario, in matplotlib."""

import textwrap
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.patheffects import withStroke

from hubroute.core.solution.solution import Solution, day_of, design_of
from hubroute.core.solution.summary import duration, journey_in_words, standing
from hubroute.core.util.labels import Label, plain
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
from hubroute.report.story import driven_paths, headline, slowest_path

_MARGIN = np.array([0.085, 0.05])
_HEADER_INCHES, _FOOTER_INCHES = 0.95, 0.45


def draw_map(solution: Solution, scenario: Label, ax: Axes | None) -> Figure:
    day, points = day_of(solution, scenario), positions(solution.problem.network)
    extent = np.maximum(points.max(axis=0), 0.25) + 2 * _MARGIN
    if ax is None:
        ax = _page(solution, day, extent)
    else:
        ax.set_title(
            f"{duration(design_of(solution).worst_times[day], solution.problem.network.unit)}",
            **AS_TEXT,
        )
    figure: Any = ax.get_figure(root=True)
    low = points.max(axis=0) / 2 - extent / 2
    ax.set(xlim=(low[0], low[0] + extent[0]), ylim=(low[1], low[1] + extent[1]), aspect="equal")
    ax.set_axis_off()
    _draw_land(ax, solution, low, low + extent)
    scale = float((ax.get_position().size * figure.get_size_inches() * 72 / extent).min())
    size = float(np.clip(scale / np.sqrt(len(points)) / 11, 6.0, 10.0))
    _draw_routes(ax, solution, day, points, size, scale)
    _draw_nodes(ax, solution, day, points, size, scale)
    return figure


def _page(solution: Solution, day: int, extent: np.ndarray) -> Axes:
    network = solution.problem.network
    longest = 11 if len(network.nodes) <= 16 else 13 if len(network.nodes) <= 40 else 15
    width, height = extent * min(longest / extent[0], 0.75 * longest / extent[1])
    width, whole = max(width, 9), height + _HEADER_INCHES + _FOOTER_INCHES
    figure = Figure((width, whole), facecolor="white")
    where = f"scenario {plain(network.scenarios[day])}" if len(network.scenarios) > 1 else ""
    about = " · ".join(filter(None, [network.name, where, standing(solution)]))
    journey = textwrap.shorten(
        f"Slowest journey: {journey_in_words(solution, day)}", int(14 * width), placeholder="…"
    )
    for inches, text, style in (
        (0.36, headline(solution), {"size": 15, "weight": "bold", "color": INK}),
        (0.62, about, {"size": 10, "color": "#57606A"}),
        (0.84, journey, {"size": 10, "color": "#57606A"}),
    ):
        figure.text(0.3 / width, 1 - inches / whole, text, fontdict={**style, **AS_TEXT})
    keys = {
        "Hub": Line2D([], [], color=INK, marker="s", markersize=8, linestyle=""),
        "Route, in its hub's colour": Line2D([], [], color=COLOURS[0], marker=">", linewidth=1.8),
        "Link between hubs": Line2D([], [], color=FAINT, linestyle=(0, (4, 3)), linewidth=0.9),
        "Slowest journey": Line2D([], [], color=HIGHLIGHT, linewidth=8),
    }
    figure.legend(
        list(keys.values()), list(keys), loc="lower center", ncols=4, frameon=False, fontsize=10
    )
    return figure.add_axes((0, _FOOTER_INCHES / whole, 1, height / whole))


def _draw_land(ax: Axes, solution: Solution, low: np.ndarray, high: np.ndarray) -> None:
    if (globe := globe_of(solution.problem.network.coordinates)) is None:
        return
    ax.add_patch(Rectangle(tuple(low), *(high - low), facecolor=SEA, linewidth=0, zorder=-2))
    for ring in globe.land(low - 0.05, high + 0.05):
        ax.add_patch(Polygon(ring, facecolor=LAND, edgecolor=BORDER, linewidth=0.6, zorder=-1))
    ax.text(0.995, 0.006, CREDIT, transform=ax.transAxes, ha="right", size=6, color="#57606A")


def _colours(solution: Solution, day: int) -> np.ndarray:
    """By node, the colour of its hub."""
    design = design_of(solution)
    hub = design.successor[day]
    for _ in range(len(hub).bit_length()):
        hub = hub[hub]
    return np.array(COLOURS)[np.unique(hub, return_inverse=True)[1] % len(COLOURS)]


def _draw_routes(
    ax: Axes, solution: Solution, day: int, points: np.ndarray, size: float, scale: float
) -> None:
    hubs = solution.problem.network.nodes.get_indexer(list(solution.hubs))
    links = [points[list(pair)] for pair in combinations(hubs, 2)]
    faintness = float(np.clip(4 / len(hubs), 0.15, 0.9))
    ax.add_collection(
        LineCollection(
            links, colors=FAINT, linewidths=0.7, linestyles=(0, (4, 3)), alpha=faintness
        ),
        autolim=False,
    )
    slowest = points[slowest_path(solution, day)]
    ax.plot(
        *slowest.T,
        color=HIGHLIGHT,
        linewidth=size * 0.9,
        alpha=0.75,
        solid_capstyle="round",
        zorder=1,
    )
    legs = np.array(
        [leg for path in driven_paths(solution, day) for leg in pairwise(path)], int
    ).reshape(-1, 2)
    colours = _colours(solution, day)[legs[:, 0]].tolist()
    ax.add_collection(
        LineCollection(list(points[legs]), colors=colours, linewidths=size / 5.5, zorder=2),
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


def _draw_nodes(
    ax: Axes, solution: Solution, day: int, points: np.ndarray, size: float, scale: float
) -> None:
    successor, colours = design_of(solution).successor[day], _colours(solution, day)
    is_hub = successor == np.arange(len(points))
    for chosen, marker, across in ((~is_hub, "o", 0.65), (is_hub, "s", 1.25)):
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
    texts = [shorten(plain(node)) for node in solution.problem.network.nodes]
    sizes = np.where(is_hub, 1.15 * size, size)
    for name in place_names(points * scale, texts, sizes, is_hub, successor):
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

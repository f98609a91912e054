"""The picture of what changed between two plans."""

import textwrap
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hubroute.core.audit.audited import usual_day
from hubroute.core.wording.figures import Figures
from hubroute.report.comparison import Comparison
from hubroute.report.layout import AS_TEXT, COLOURS, INK, positions
from hubroute.report.map import Drawing, draw
from hubroute.report.story import as_driven, transfer_hubs, trunk_volumes


def draw_diff(both: Comparison, headline: str) -> Figure:
    """The map on the left, and the parts of the cost, or else of the driving, on the right."""
    figure = Figure((14, 7.5), facecolor="white")
    hubs = textwrap.shorten(both.hubs_in_words(), 130, placeholder="…")
    figure.text(0.02, 0.95, headline, size=15, weight="bold", color=INK, **AS_TEXT)
    figure.text(0.02, 0.915, f"{hubs} New legs are yellow.", size=10, color=INK, **AS_TEXT)
    after = both.after
    day = after.scenario(usual_day(after.solution))
    routes = _driven(after)
    old_names = both.before.names
    old = {(old_names[a], old_names[b]) for path in _driven(both.before) for a, b in pairwise(path)}
    legs = {leg for path in routes for leg in pairwise(path)}
    drawing = Drawing(
        names=after.names,
        points=positions(after.network),
        coordinates=after.network.coordinates,
        hubs=day.timetable.hubs,
        routes=routes,
        trunk_lines=trunk_volumes(day),
        marked=[(a, b) for a, b in sorted(legs) if (after.names[a], after.names[b]) not in old],
        marked_as="New leg",
        titles=("", "", ""),
        transfer_hubs=transfer_hubs(day),
    )
    draw(drawing, figure.add_axes((0.02, 0.02, 0.62, 0.87)))
    _draw_parts(figure.add_axes((0.71, 0.2, 0.27, 0.55)), both)
    return figure


def _driven(figures: Figures) -> list[list[int]]:
    """The routes of its usual day."""
    vans = figures.timed.vans(usual_day(figures.solution))
    return [as_driven(van.path, figures.problem.route_kind.starts_at_hub) for van in vans]


def _draw_parts(ax: Axes, both: Comparison) -> None:
    """A bar for the change in each part."""
    kind, title = "time", "Change in driving"
    if both.before.costs() and both.after.costs():
        kind, title = "money", "Change in cost"
    ax.set_axis_off()
    if not both.is_comparable(kind):
        return
    pairs = [(old, new) for old, new in both.pairs() if new.is_part and new.kind == kind]
    changes = np.nan_to_num([new.value - old.value for old, new in pairs])
    colours = np.where(changes > 0, COLOURS[1], COLOURS[0]).tolist()
    bars = ax.barh(range(len(pairs)), changes, color=colours)
    ax.bar_label(bars, [both.cells(*pair)[2] for pair in pairs], padding=4, size=9, **AS_TEXT)
    for row, (_, new) in enumerate(pairs):
        ax.text(-0.04, row, new.name, transform=ax.get_yaxis_transform(), ha="right", va="center")
    reach = np.abs(changes).max() or 1
    ax.set_xlim(min(changes.min(), 0) - reach * (changes.min() < 0), max(changes.max(), 0) + reach)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.invert_yaxis()
    ax.set_title(title, loc="left", weight="bold")

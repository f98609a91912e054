"""A plan as plain text."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from hubroute.core.problem.problem import is_basic
from hubroute.core.util.durations import time_of_day
from hubroute.core.util.labels import counted
from hubroute.core.wording import line_haul, remarks, tables, volumes
from hubroute.core.wording.figures import NORMAL_DAY, Day, Figures
from hubroute.core.wording.formats import exact

_MOST_VOLUMES = 9


def summarize(
    figures: Figures, worded: Callable[[str], str] = str, on_hubs: Sequence[str] = ()
) -> str:
    """`worded` puts a `Message` into words, which by default are those for Python.

    The lines `on_hubs` follow the list of hubs.
    """
    first, *rest = _lines(figures)
    hubs = ", ".join(figures.names[hub] for hub in figures.day.timetable.hubs)
    head = [first, f"Status: {remarks.standing(figures)}", f"Hubs: {hubs}", *on_hubs, *rest]
    parts = [
        section("What overflows, by hub:", volumes.overflows(figures)),
        section("It breaks these rules:", remarks.breaches(figures)),
        "\n".join([*head, *spread(figures)]),
        _volumes(figures),
        section("What shaped it:", remarks.limits(figures)),
        section("What is proven:", remarks.proofs(figures)),
        section("What it assumes:", map(worded, remarks.assumptions(figures))),
        "\n".join([slowest(figures), *clock(figures)]),
        _vans(figures),
        _lanes(figures),
    ]
    return "\n\n".join(filter(None, parts))


def section(title: str, lines: Iterable[str]) -> str:
    """A title with its lines indented; empty if there are no lines."""
    body = "".join(f"\n  {line}" for line in lines)
    if body:
        return title + body
    return ""


def aligned(rows: Sequence[Sequence[str]], left: Iterable[int] = (0,)) -> list[str]:
    """Rows as lines of even columns. Those at the positions `left` are flush left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    left = set(left)
    return [
        "  ".join(
            cell.ljust(width) if j in left else cell.rjust(width)
            for j, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def _lines(figures: Figures) -> list[str]:
    """A line for each figure, with its parts in brackets."""
    lines: list[tuple[str, list[str]]] = []
    for figure in figures.all():
        shown = figures.shown(figure)
        if figure.is_part:
            lines[-1][1].append(f"{figure.name} {shown}")
        elif figure.key not in ("hubs", "vans", "trucks"):
            # With none of a carrier's rules, it is likely to be compared with published figures.
            is_exact = (
                figure.key == "slowest" and figures.formats.seconds and is_basic(figures.rules)
            )
            if is_exact:
                beside = [exact(figure.value, figures.network.unit)]
            else:
                beside = []
            lines.append((f"{figure.name}: {shown}", beside))
    _, vans, trucks = (int(figure.value) for figure in figures.fleet())
    by_type = []
    if figures.problem.van_types:
        running = Counter(van.van_type for van in figures.day.timetable.vans)
        types = figures.problem.fleet.types
        by_type = [f"{running[number]:,} x {types[number].name}" for number in sorted(running)]
    fleet = counted(vans, "van")
    if by_type:
        fleet += f" ({', '.join(by_type)})"
    fleet += f" and {counted(trucks, 'truck')}"
    if trucks and figures.problem.truck_types:
        fleet += f" ({line_haul.by_type(figures.day.timetable.lanes)})"
    lines.insert(-1, (f"Fleet: {fleet}", []))
    return [f"{line} ({', '.join(parts)})" if parts else line for line, parts in lines]


def spread(figures: Figures) -> Iterator[str]:
    """A line on how the slowest delivery varies, if there are several scenarios."""
    last = figures.last_deliveries
    time = figures.formats.time
    if len(last) > 1 and figures.guarantee is None:
        yield (
            f"Slowest delivery over {counted(len(last), 'scenario')}: from {time(last.min())} to "
            f"{time(last.max())}, and {time(figures.network.probabilities @ last)} on average"
        )


def slowest(figures: Figures, day: Day | None = None) -> str:
    """A line on the slowest journey of a day, by default the slowest day."""
    day = day or figures.slowest_day
    waiting = ""
    if figures.problem.due is not None and day.waits_for_trucks:
        waiting = ", if vans wait for every truck"
    last = day.timetable.delivered().max()
    if day.waits_for_trucks:
        last = day.timed.worst_times[day.number]
    time = figures.formats.time(last)
    return f"Slowest journey{day.when}{waiting}, {time}: {remarks.journey(figures, day)}"


def clock(figures: Figures) -> Iterator[str]:
    """A line on when the night begins and ends, if there is a start."""
    if figures.start is None:
        return
    last = figures.moment(figures.day.timetable.delivered().max())
    said = f"Collection starts at {time_of_day(figures.start)}, and the last delivery is on {last}"
    if figures.day.label == NORMAL_DAY and not (figures.guarantee and figures.problem.due):
        said += (
            f" on a normal day, and no later than {figures.moment(figures.last_deliveries.max())}"
        )
        if not figures.guarantee:
            said += " in any scenario"
    elif figures.day.label:
        said += f" ({figures.day.label})"
    yield f"{said}."


def _volumes(figures: Figures) -> str:
    """The table of volumes. Of many, it has some from the smallest to the largest."""
    table = volumes.by_volume(figures)
    if table.empty:
        return ""
    title = "By volume:"
    if len(table) > _MOST_VOLUMES:
        title = f"By volume, {_MOST_VOLUMES} of {len(table):,}, from the smallest to the largest:"
        ranks = np.linspace(0, len(table) - 1, _MOST_VOLUMES).round().astype(int)
        table = table.sort_values("volume").iloc[ranks]
    words = [i for i, name in enumerate(table) if name in ("scenario", "fullest hub")]
    return section(title, aligned(tables.in_words(figures, table), words))


def _lanes(figures: Figures) -> str:
    """The table of lanes, where they do not follow plainly from the hubs."""
    day = figures.day
    if not (figures.problem.transfers or figures.problem.truck_types) or not day.timetable.lanes:
        return ""
    lanes = tables.lanes(day)
    words = [i for i, name in enumerate(lanes) if name in ("from", "to", "types")]
    return section(f"Lanes{day.when}:", aligned(tables.in_words(figures, lanes), words))


def _vans(figures: Figures) -> str:
    """The table of routes."""
    day = figures.day
    time = figures.formats.time
    vans = tables.vans(day)
    is_closed = figures.problem.route_kind.starts_at_hub
    types = [name for name in ("type",) if name in vans]
    loads = [name for name in ("load in", "load out", "km") if name in vans]
    headings = ["van", *types, "collects", "rests", "delivers", *loads, "route"]
    rows = [list(map(str.capitalize, headings))]
    for row, van in zip(vans.to_dict("records"), day.timetable.vans, strict=True):
        cells = [str(row[name]) for name in ("van", *types)]
        cells += [time(row[name]) for name in ("collects", "rests", "delivers")]
        cells += [tables.cell(figures, name, row[name]) for name in loads]
        path = van.path
        if is_closed:
            path = [path[-1], *path]
        rows.append([*cells, " -> ".join(figures.names[node] for node in path)])
    title = "Routes"
    if is_closed:
        title = "Closed tours"
    if day.label:
        is_held = not figures.rules.reroute
        if is_held:
            title += f", the same every day, timed on {day.label}"
        else:
            title += f" of {day.label}"
    if len(rows) == 1:
        return ""
    return section(f"{title}:", aligned(rows, map(headings.index, [*types, "route"])))

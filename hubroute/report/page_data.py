"""What the page's scripts draw: the map, and each scenario's timetable."""

from typing import Any

import numpy as np

from hubroute.core.problem.encoding import format_of
from hubroute.core.wording import remarks, summary, tables
from hubroute.core.wording.figures import Day, Figures
from hubroute.core.wording.formats import amount
from hubroute.report.globe import globe_of
from hubroute.report.layout import COLOURS, positions
from hubroute.report.page_hubs import Card, cards, town_table
from hubroute.report.story import Story, slowest_path, transfer_hubs, trunk_volumes

# The nodes span this many units, and the land goes so many spans beyond them.
_SPAN, _SURROUNDINGS = 10_000, 1.0
_MOST_LANES = 5000  # Over all scenarios. With more, only the first one shown lists its lanes.


def colours_of(story: Story) -> dict[int, str]:
    """By hub. One that stays open has the same colour before and after."""
    days = [story.figures.day, *([story.change.before.day] if story.change else [])]
    hubs = dict.fromkeys(int(hub) for day in days for hub in day.timetable.hubs)
    return {hub: COLOURS[place % len(COLOURS)] for place, hub in enumerate(hubs)}


def page_data(story: Story) -> dict[str, Any]:
    """Times and loads are given as places in `texts`, so that the page works nothing out."""
    figures, change = story
    points, texts = positions(figures.network), _Texts(figures)
    days = [figures.scenario(day) for day in range(len(figures.network.scenarios))]
    is_own = figures.day.problem is figures.problem
    hours = figures.hour_marks()
    scenarios = [_scenario(story, day, texts, hours) for day in days + [figures.day] * (not is_own)]
    shown = figures.day.number if is_own else len(days)
    if "latest" in figures.calls:
        calls = figures.calls[figures.calls["leg"].isin(["collection", "delivery"])]
        scenarios[shown]["latest"] = [texts.moment(time) for time in calls["latest"]]
    return {
        "format": format_of(figures.problem),
        "hasClock": figures.start is not None,
        "isClosed": figures.problem.route_kind.starts_at_hub,
        "colours": colours_of(story),
        "labels": figures.names,
        "towns": figures.day.timetable.towns.tolist(),
        "points": _on_page(points).tolist(),
        "land": _land(figures, points),
        "surroundings": _SURROUNDINGS * _SPAN,
        "drawn": 0 if figures.guarantee else len(days),
        "shown": shown,
        "scenarios": [scenarios[0], *(_unlike(each, scenarios[0]) for each in scenarios[1:])],
        "before": change and _scenario(Story(change.before), change.before.day, texts, hours),
        "texts": list(texts.places),
        "spansInOrder": texts.spans_in_order(),
    }


def _unlike(scenario: dict[str, Any], first: dict[str, Any]) -> dict[str, Any]:
    """The parts in which a scenario differs from the first. The script takes the rest from that."""
    return {name: part for name, part in scenario.items() if part != first.get(name)}


class _Texts:
    """Each distinct text is sent once."""

    def __init__(self, figures: Figures) -> None:
        self._figures, self.places = figures, {"": 0}
        self._known: dict[tuple[bool, float], int] = {}

    def of(self, text: str) -> int:
        return self.places.setdefault(text, len(self.places))

    def span(self, time: float) -> int:
        return self._time(False, time)

    def moment(self, time: float) -> int:
        return 0 if np.isnan(time) else self._time(True, time)

    def spans_in_order(self) -> list[int]:
        spans = (place for (is_moment, _), place in sorted(self._known.items()) if not is_moment)
        return list(dict.fromkeys(spans))

    def _time(self, is_moment: bool, time: float) -> int:
        if (key := (is_moment, time)) not in self._known:
            write = self._figures.moment if is_moment else self._figures.formats.time
            self._known[key] = self.of(write(time))
        return self._known[key]


def when_in_words(day: Day) -> str:
    """A note on which day the hubs and towns are shown for; empty if there is only one."""
    if not day.label:
        return ""
    return f"Times are those of {day.label}."


def _late_in_words(figures: Figures, roads: list[str]) -> str:
    """The late roads of one day, and how they count; empty if there are none."""
    if not roads:
        return ""
    said = f"Late roads: {'; '.join(roads)}."
    if figures.problem.route_kind.is_mirrored:
        said += f" {remarks.MIRRORED}"
    return said


def _card(card: Card, texts: _Texts) -> list[Any]:
    """A hub's card, with the values of its facts. All cards of a day have the same facts."""
    facts = list(map(texts.of, card.facts.values()))
    return [card.hub, texts.of(card.counts), facts, list(map(texts.of, card.lines))]


def _scenario(story: Story, day: Day, texts: _Texts, hours: list[float]) -> dict[str, Any]:
    """All that the page shows of one day. Shares are given within each of these `hours`."""
    hub_cards = list(cards(story, day))
    figures = story.figures
    late = remarks.late_roads(figures, day)
    towns = tables.in_words(figures, town_table(story, day))
    names = None
    if any(isinstance(label, str) for label in day.van_labels):
        names = [texts.of(x) if isinstance(x, str) else 0 for x in day.van_labels]
    timetable, problem = day.timetable, day.problem
    delivered = timetable.delivered()
    lanes = _lanes(figures, day, texts)
    vans = tables.vans(day)
    spans = vans[["collects", "rests", "delivers"]].to_numpy().tolist()
    on_time = None
    if timetable.is_on_time is not None:  # A town with full vans is on time if all its vans are.
        on_time = timetable.by_node(timetable.is_on_time, np.logical_and).astype(int).tolist()
    has_load = {"collection": problem.demand is not None, "delivery": problem.flows is not None}
    shares = [f"{x.title}: {figures.shown(x)}." for x in figures.shares(hours, day)]
    return {
        "label": day.label,
        "last": float(delivered.max()),
        "time": figures.formats.time(delivered.max()),
        "journey": f"{summary.slowest(figures, day)}.",
        "service": " ".join(shares),
        "latest": None,
        "when": texts.of(when_in_words(day)),
        "late": [road[:2] for road in late],
        "lateInWords": texts.of(_late_in_words(figures, [road[2] for road in late])),
        "cards": [_card(card, texts) for card in hub_cards],
        "factNames": list(hub_cards[0].facts),
        "townNames": [list(map(texts.of, row[:2])) for row in towns],
        "townFigures": [list(map(texts.of, row[2:])) for row in towns],
        "vanNames": names,
        "path": slowest_path(day),
        "hubs": timetable.hubs.tolist(),
        "routes": [van.path for van in timetable.vans],
        "trunks": [
            [a, b, volume and float(f"{volume:.4g}")] for a, b, volume in trunk_volumes(day)
        ],
        "transferHubs": transfer_hubs(day),
        "via": _via(day),
        "laneCount": len(timetable.lanes),
        "lanes": lanes,
        "laneEnds": lanes and [[lane.origin, lane.destination] for lane in timetable.lanes],
        "vans": [list(map(texts.span, times)) for times in spans],
        "types": "type" in vans and [texts.of(name) for name in vans["type"]],
        "km": "km" in vans and [texts.of(amount(km)) for km in vans["km"]],
        "calls": [
            [node, texts.moment(arrival), texts.moment(departure)]
            + [texts.of(figures.formats.load(load)) if has_load[leg] and not np.isnan(load) else 0]
            * has_load["collection"]
            for leg, _, _, _, node, arrival, departure, load in timetable.rows()
            if leg in has_load
        ],
        "takes": [list(map(texts.span, row)) for row in delivered.tolist()],
        "arrives": figures.start is not None
        and [list(map(texts.moment, row)) for row in delivered.tolist()],
        "onTime": on_time,
    }


def _via(day: Day) -> list[list[int]] | None:
    """Over (hub, hub), the node where the pair changes trucks, or -1. None if no pair does."""
    design = day.timed.design.on(day.number)
    if not design.is_transferred.any():
        return None
    return np.where(design.is_transferred, design.hubs[design.full_via], -1)[0].tolist()


def _lanes(figures: Figures, day: Day, texts: _Texts) -> list[list[int]] | None:
    """The table of lanes, its headings first; None if there are none, or too many."""
    count = len(day.timetable.lanes)
    is_shown_first = day.problem is figures.day.problem and day.number == figures.day.number
    if not is_shown_first:
        count *= figures.problem.scenarios.count
    if not 0 < count <= _MOST_LANES:
        return None
    return [list(map(texts.of, row)) for row in tables.in_words(figures, tables.lanes(day))]


def _on_page(points: np.ndarray) -> np.ndarray:
    return (points * [_SPAN, -_SPAN]).round().astype(int)


def _land(figures: Figures, points: np.ndarray) -> str | None:
    """As an SVG path."""
    if (globe := globe_of(figures.network.coordinates)) is None:
        return None
    rings = map(
        _on_page, globe.land(np.full(2, -_SURROUNDINGS), points.max(axis=0) + _SURROUNDINGS)
    )
    return "".join(
        f"M{ring[0, 0]} {ring[0, 1]}l{' '.join(map(str, np.diff(ring, axis=0).ravel().tolist()))}z"
        for ring in rings
    )

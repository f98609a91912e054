"""Audit a plan in any file, saved or edited by hand, against a network."""

import difflib
from collections import Counter
from pathlib import Path
from typing import Any

from hubroute.core.design.design import Design
from hubroute.core.errors import InputError, warn
from hubroute.core.options import ANY
from hubroute.core.problem.delays import DelayBudget
from hubroute.core.problem.doubts import warn_of_units
from hubroute.core.problem.network import Network, rebuilt
from hubroute.core.problem.problem import Problem, without_derived
from hubroute.core.solution.adapted import (
    Listed,
    adapted,
    changes_in_words,
    is_adaptable,
    lost_and_new,
    without_full_vans,
)
from hubroute.core.solution.route_names import with_route_names
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import as_index, fold, listing, plain, respell
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.hints import Hints
from hubroute.io.notes import Doubt, told
from hubroute.io.rule_sheets import read_rules, times_digest
from hubroute.io.saved import design_in, open_saved, options_in
from hubroute.io.shape import numbered
from hubroute.io.stops import as_csv_text, read_stops
from hubroute.io.via import VIA_SHEET, Rows, read_via


class StoredPlan:
    """Routes by label, and whatever else the file says: its network, options and objective.

    A workbook holds at most a normal day's times. It says how its source was read, and how delays
    were drawn on it. `hints` say how to read a table of stops. `lanes` is a table of From, To and
    Via, on any `lanes_sheet`, in place of any that the file has.
    """

    def __init__(
        self,
        path: AnyPath,
        hints: Hints | None = None,
        lanes: AnyPath | None = None,
        lanes_sheet: str | None = None,
    ) -> None:
        self._path = as_path(path)
        self._hints = hints or Hints()
        self._has_other_lanes = lanes is not None
        notes: list[str] = []
        with blaming(self._path):
            document, self.network, design = open_saved(self._path)
            if design is not None and self.network is not None:
                problem = Problem(self.network, **options_in(document, self.network))
                saved = Solution(problem, design, method="").to_dict()
                document["scenarios"] = saved["scenarios"]
            self._document = document or self._from_table(notes)
            if "routes" in self._document:
                self._document["scenarios"] = [{"routes": self._document["routes"]}]
            self.objective = self._document.get("objective")
            self.reading: dict[str, Any] = self._document.get("reading") or {}
            self.delays: dict[str, Any] | None = self._document.get("delays")
            self.start: str | None = self._document.get("start")
            self.is_among_other_sheets = self._document.get("is_among_other_sheets", False)
            budget = self._document.get("budget") or self._document.get("against")
            self.budget = DelayBudget(**budget) if budget else None
            if self.network is None and (own := self._document.get("own_network")) is not None:
                self.network = self._located(own)
        self.notes = told(self._path, notes)
        if lanes is not None:
            self._take_lanes(as_path(lanes), lanes_sheet)

    def _take_lanes(self, path: Path, sheet: str | None) -> None:
        """Replace the plan's transfers by those in a table."""
        notes: list[str] = []
        with blaming(path):
            rows = read_via(path, self._hints.for_any_table()._replace(sheet=sheet), notes)
            if rows is None:
                raise InputError("it is no table of lanes. Head its columns From, To and Via.")
            _add_via(self._document["scenarios"], rows)
        self.notes += told(path, notes)

    def _located(self, network: Network) -> Network:
        places = self._document.get("coordinates")
        if places is None or network.coordinates is not None:
            return network
        return rebuilt(network, coordinates=places.set_axis(network.nodes))

    def _from_table(self, notes: list[str]) -> dict[str, Any]:
        rules = read_rules(self._path)
        hints = self._hints
        for_lanes = hints.for_any_table()
        if rules:  # We wrote it, so the user's way of writing numbers does not hold.
            hints = Hints(sheet="Stops", columns=hints.columns)
            for_lanes = Hints(sheet=VIA_SHEET)
        document = {**rules, **read_stops(self._path, hints, notes)}
        if not self._has_other_lanes and (not rules or rules["problem"].get("transfers")):
            _add_via(document["scenarios"], read_via(self._path, for_lanes, notes) or {})
        if rules:  # The stops may have been edited, so they say which hubs have routes.
            routes = [route for day in document["scenarios"] for route in day["routes"]]
            named = {node for route in routes for node in route}
            idle = [hub for hub in rules["idle_hubs"] if hub not in named]
            document["hubs"] = [*dict.fromkeys(route[-1] for route in routes), *idle]
        return document

    def on_its_nodes(self, network: Network) -> Network:
        """The part of a source that a workbook was planned on, under the names that it gave."""
        if (names := self._document.get("nodes")) is None:
            return network
        labels, count = respell(network.nodes, names), len(network.nodes)
        is_absent = [label not in network.nodes for label in labels]
        if (
            all(is_absent)
            and len(names) <= count
            and (list(network.nodes) == numbered(count) or len(names) == count)
        ):
            part = network.select(network.nodes[: len(names)])
            return self._located(rebuilt(part, nodes=as_index(names, "node"), coordinates=None))
        with blaming(self._path):
            return self._located(
                network if labels == list(network.nodes) else network.select(labels)
            )

    def had_other_times(self, network: Network) -> bool:
        return not self.budget and self._document.get("times") not in (None, times_digest(network))

    def options(self, network: Network) -> dict[str, Any]:
        """The arguments of `Problem` that the file holds."""
        with blaming(self._path):
            return without_derived(options_in(self._document, network))

    def problem(self, network: Network, options: dict[str, Any]) -> Problem:
        """The problem with these arguments. Hubs and vehicles are counted, if they lack them."""
        with blaming(self._path):
            days = self._days(network)
            fleet = Counter(route[-1] for route in days[0]["routes"])
            counted: dict[str, Any] = {"hubs": len(self._hubs(network, days[0]))}
            if options.get("flows") is not None and _has_transfers(days):
                counted["transfers"] = True
            if options.get("routes") != "direct":
                counted["vehicles"] = most = max(fleet.values(), default=1)
                if len(set(fleet.values())) > 1:
                    counted["vehicles"] = [fleet.get(node, most) for node in network.nodes]
            if options.get("split_loads") and "vehicles" in counted:
                counted["vehicles"] = ANY
            return Problem(network, **{**counted, **options})

    def audit(self, problem: Problem) -> Solution:
        warn_of_units(problem)
        with blaming(self._path):
            days = self._days_for(problem)
            if self.budget and problem.scenarios.count == 1:
                days = days[:1]
            document = {**self._document, "scenarios": days}
            return Solution(problem, design_in(document, problem), method="audit")

    def under(self, problem: Problem) -> Solution:
        """Its routes and its transfers, whether or not the problem allows any.

        If its scenarios are not the problem's, its first routes serve all.
        """
        days = self._days_for(problem)
        if _has_transfers(days):
            problem = problem.replace(transfers=True)
        with blaming(self._path):
            return Solution(problem, self._design(problem, days), method="audit")

    def as_baseline(self, problem: Problem) -> Design:
        """Its design on a problem whose towns or volumes may have changed. `notes` say how."""
        days = self._days_for(problem)
        if _has_transfers(days):
            problem = problem.replace(transfers=True)
        for day in days:
            types = day.get("types") or [None] * len(day["routes"])
            plan = Listed(day["routes"], types, day["via"], self._hubs(problem.network, days[0]))
            if "problem" in self._document:
                plan = without_full_vans(plan)
            if any(lost_and_new(problem, plan)) and is_adaptable(problem, plan):
                self.notes += told(self._path, _changes(problem, plan))
                plan = adapted(problem, plan)
            day.update(plan._asdict())
        self.notes = list(dict.fromkeys(self.notes))
        with blaming(self._path):
            return self._design(problem, days)

    def named(self, solution: Solution) -> Solution:
        """The solution with the names that the file gives to its routes."""
        routes, names = zip(([], ""), *self._document.get("names", ()), strict=True)
        meant = _spellings(solution.problem.network, [x for route in routes for x in route])
        paths = (tuple(meant[node] for node in route) for route in routes[1:])
        return with_route_names(solution, dict(zip(paths, names[1:], strict=True)))

    def _design(self, problem: Problem, days: list[dict[str, Any]]) -> Design:
        """These routes. If their scenarios are not the problem's, the first serve all."""
        hubs = days[0].get("hubs", self._hubs(problem.network, days[0]))
        document = {"hubs": hubs, "scenarios": days}
        labels = {str(day.get("scenario")) for day in days}
        if labels != {str(plain(label)) for label in problem.scenarios.labels}:
            document["scenarios"] = days[:1]
        return design_in(document, problem)

    def _hubs(self, network: Network, day: dict[str, Any]) -> list[Any]:
        """Those that it lists; or else the ends of its routes, and any transfer hubs on none."""
        routed = {node for route in day["routes"] for node in route}
        others = [row[2] for row in day["via"] if row[2] not in ("", *row[:2], *routed)]
        ends = [route[-1] for route in day["routes"]]
        hubs = self._document.get("hubs", [*ends, *others])
        return list(dict.fromkeys(_spellings(network, hubs).values()))

    def _days_for(self, problem: Problem) -> list[dict[str, Any]]:
        """Its scenarios for this problem. One whose vans are all alike has no use for types."""
        days = self._days(problem.network)
        if problem.flows is None and _has_transfers(days):
            warn(f"{self._path.name} names transfers, but there are no `flows`. They are not used.")
        if problem.flows is None:
            days = [{**day, "via": []} for day in days]
        if problem.van_types:
            for day in days:
                _refuse_several_types(day)
            return days
        if any(any(day.get("types") or ()) for day in days):
            warn(
                f"{self._path.name} names types of van, but there are no `van_types`. They are not "
                "used."
            )
        return [{**day, "types": None} for day in days]

    def _days(self, network: Network) -> list[dict[str, Any]]:
        """With the network's spelling of each name."""
        days = [{**day, "via": day.get("via") or []} for day in self._document["scenarios"]]
        lists = (names for day in days for names in (*day["routes"], *day["via"]))
        meant = _spellings(network, [name for names in lists for name in names])
        for day in days:
            for key in ("routes", "via"):
                day[key] = [[meant[name] for name in names] for names in day[key]]
        return days


def _spellings(network: Network, names: list[Any]) -> dict[Any, Any]:
    """By name as it was typed, the network's label. An unknown name stays as it is."""
    nodes = network.nodes
    typed = list(dict.fromkeys(names))
    folded = {fold(node): node for node in nodes}
    # A .csv that was saved again as a workbook still has its apostrophes.
    folded = {fold(as_csv_text(node)): node for node in nodes} | folded
    return {
        text: label if label in nodes else folded.get(fold(text), text)
        for text, label in zip(typed, respell(nodes, typed), strict=True)
    }


def _changes(problem: Problem, plan: Listed) -> list[str]:
    """Notes on the towns that a baseline gains and loses. One that may be a slip is a doubt."""
    notes = [f"{change}." for change in changes_in_words(problem, plan)]
    lost, new = ([str(node) for node in nodes] for nodes in lost_and_new(problem, plan))
    for name in lost:
        for alike in difflib.get_close_matches(name, new, n=1, cutoff=0.75):
            notes.append(Doubt(f"If {name!r} is meant to be {alike!r}, correct its name."))
    return notes


def _add_via(days: list[dict[str, Any]], rows: Rows) -> None:
    """Give each scenario its rows of From, To and Via. Those of only one scenario serve all."""
    labels = [str(day.get("scenario")) for day in days]
    if len(rows) == 1 and (len(days) == 1 or set(rows).isdisjoint(labels)):
        rows = {None: next(iter(rows.values()))}
    for label in rows.keys() - {None, *labels}:
        raise InputError(f"its lanes name the scenario {label!r}, which has no routes. Correct it.")
    for day, label in zip(days, labels, strict=True):
        day["via"] = [*rows.get(None, ()), *rows.get(label, ())]


def _has_transfers(days: list[dict[str, Any]]) -> bool:
    """Whether some pair of hubs is sent in the second wave."""
    return any(row[-1] not in ("", None, row[1]) for day in days for row in day["via"])


def _refuse_several_types(day: dict[str, Any]) -> None:
    """Raise if the rows of one van named more than one type."""
    for route, named in zip(day["routes"], day.get("types") or (), strict=False):
        if isinstance(named, list):
            raise InputError(
                f"the van through {route[0]!r} has several types: {listing(named)}. Give it one."
            )

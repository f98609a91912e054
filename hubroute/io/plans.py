"""Audit a plan in any file, saved or edited by hand, against a network."""

from collections import Counter
from typing import Any

from hubroute.core.problem.costs import Costs
from hubroute.core.problem.network import Network, rebuilt
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import as_index, plain, respell
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.rule_sheets import read_rules, times_digest
from hubroute.io.saved import open_saved, options_in, successors_in
from hubroute.io.shape import numbered
from hubroute.io.stops import read_stops


class Plan:
    """Routes by label, and whatever else the file says: its network, options and objective.

    A workbook holds no network, but says how its source was read, and how delays were drawn on it.
    """

    def __init__(self, path: AnyPath) -> None:
        self._path = as_path(path)
        with blaming(self._path):
            document, self.network, successor = open_saved(self._path)
            if successor is not None and self.network is not None:
                problem = Problem(self.network, **options_in(document, self.network))
                saved = Solution(problem, successor, method="").to_dict()
                document["scenarios"] = saved["scenarios"]
            self._document = document or self._from_table()
            if "routes" in self._document:
                self._document["scenarios"] = [{"routes": self._document["routes"]}]
            self.objective = self._document.get("objective")
            self.reading: dict[str, Any] = self._document.get("reading") or {}
            self.delays: dict[str, Any] | None = self._document.get("delays")

    def _from_table(self) -> dict[str, Any]:
        rules = read_rules(self._path)
        document = {**rules, **read_stops(self._path, "Stops" if rules else None)}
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
            return rebuilt(
                network.select(network.nodes[: len(names)]),
                nodes=as_index(names, "node"),
                coordinates=None,
            )
        with blaming(self._path):
            return network if labels == list(network.nodes) else network.select(labels)

    def had_other_times(self, network: Network) -> bool:
        return self._document.get("times") not in (None, times_digest(network))

    def costs(self, network: Network) -> Costs | None:
        with blaming(self._path):
            return options_in(self._document, network).get("costs")

    def audit(self, network: Network, options: dict[str, Any]) -> Solution:
        """`options` override the file's. With neither, hubs and vehicles are counted."""
        with blaming(self._path):
            fleet = Counter(plain(route[-1]) for route in self._document["scenarios"][0]["routes"])
            counted = {
                "hubs": len(self._document.get("hubs", fleet)),
                "vehicles": max(fleet.values(), default=1),
            }
            problem = Problem(
                network, **{**counted, **options_in(self._document, network), **options}
            )
            return Solution(problem, successors_in(self._document, problem), method="audit")

    def under(self, problem: Problem) -> Solution:
        """Its routes alone. If its scenarios are not the problem's, its first routes serve all."""
        days = self._document["scenarios"]
        ends = list(dict.fromkeys(route[-1] for route in days[0]["routes"]))
        document = {"hubs": self._document.get("hubs", ends), "scenarios": days}
        labels = {str(day.get("scenario")) for day in days}
        if labels != {str(plain(label)) for label in problem.network.scenarios}:
            document["scenarios"] = days[:1]
        with blaming(self._path):
            return Solution(problem, successors_in(document, problem), method="audit")

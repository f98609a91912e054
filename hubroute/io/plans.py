"""Audit a plan in any file, saved or edited by hand, against a network."""

from collections import Counter
from typing import Any

from hubroute.core.costs import Costs
from hubroute.core.labels import plain
from hubroute.core.network import Network
from hubroute.core.problem import Problem
from hubroute.core.solution import Solution
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.saved import open_saved, options_in, successors_in
from hubroute.io.stops import read_stops


class Plan:
    """Routes by label, and whatever else the file says: its network, options and objective."""

    def __init__(self, path: AnyPath) -> None:
        self._path = as_path(path)
        with blaming(self._path):
            document, self.network, successor = open_saved(self._path)
            if successor is not None and self.network is not None:
                problem = Problem(self.network, **options_in(document, self.network))
                document["scenarios"] = Solution(problem, successor, method="").to_dict()[
                    "scenarios"
                ]
            self._document = document or read_stops(self._path)
            if "routes" in self._document:
                self._document["scenarios"] = [{"routes": self._document["routes"]}]
            self.objective = self._document.get("objective")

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

"""What changed between two plans, each at its own prices."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from hubroute.core.audit.audited import hubs_by_town, usual_day
from hubroute.core.errors import AuditError, InputError
from hubroute.core.problem.encoding import FORMAT, encode_options
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording import remarks
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.formats import joined
from hubroute.core.wording.summary import section
from hubroute.io.files import AnyPath, check_writable, replacing
from hubroute.io.sheets import write_sheets
from hubroute.io.stops import write_frame_csv
from hubroute.report.change import Change
from hubroute.report.comparison import Comparison
from hubroute.report.save import PICTURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".json", ".csv", ".xlsx", *PICTURES)
_MOST_NAMED = 12


def diff(before: Solution, after: Solution) -> Diff:
    """Compare two plans, each with its own times, volumes and prices. Their towns may differ."""
    checks.instance("before", before, Solution)
    checks.instance("after", after, Solution)
    return Diff(Figures(before), Figures(after))


class Diff:
    """What changed between two plans. Get one from `diff`, and print it for a summary.

    Where routes differ by scenario, those of each plan's likeliest volume or first day count.

    Attributes:
        figures: A row for each figure, such as `"cost"` or `"on time"`: its `name`, and its values
            `before` and `after`, and their `change`. NaN where a plan has none.
        opened: The hubs that only the later plan has.
        closed: Those that only the earlier one has.
        moved: A row for each `town` with another hub: that `before` and that `after`.
        added: The towns that only the later plan has.
        removed: Those that only the earlier one has.
        new_routes: The later plan's routes that the earlier one lacks.
        inputs: What differs between the two problems: `"times"`, and the names of options.
    """

    def __init__(self, before: Figures, after: Figures) -> None:
        self._both = Comparison(before, after)
        self.opened = self._both.opened
        self.closed = self._both.closed
        old = hubs_by_town(before.solution)
        new = hubs_by_town(after.solution)
        self.added = [plain(town) for town in new if town not in old]
        self.removed = [plain(town) for town in old if town not in new]
        moves = [(town, old[town], hub) for town, hub in new.items() if old.get(town, hub) != hub]
        self.moved = pd.DataFrame(moves, columns=["town", "before", "after"], dtype=object)
        earlier = set(_routes(before))
        self.new_routes = [route for route in _routes(after) if route not in earlier]
        self.inputs = list(_changed_inputs(before, after))
        self.figures = self._figures()

    def _figures(self) -> pd.DataFrame:
        """See the attribute."""
        rows = {}
        for old, new in self._both.pairs():
            change = np.nan
            if self._both.is_comparable(new.kind):
                change = new.value - old.value
            rows[new.key] = self._both.name(old, new), old.value, new.value, change
        columns = ["name", "before", "after", "change"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("figure")

    def _headline(self) -> str:
        """The cost if both have one, or else the slowest delivery."""
        key = "slowest"
        if self._both.before.costs() and self._both.after.costs():
            key = "cost"
        old, new = next(pair for pair in self._both.pairs() if pair[1].key == key)
        before, after, change = self._both.cells(old, new)
        return f"{self._both.name(old, new)}: {before} before, {after} after. {change}".strip()

    def _repriced(self) -> Iterator[str]:
        """How much of the change in cost the earlier routes would have had anyway."""
        before = self._both.before
        after = self._both.after
        has_same_nodes = before.network.nodes.equals(after.network.nodes)
        has_costs = before.costs() and after.costs() and self._both.is_comparable("money")
        has_same_parcels = (before.problem.flows is None) == (after.problem.flows is None)
        if not (self.inputs and has_same_nodes and has_costs and has_same_parcels):
            return
        try:
            held = Change(after, cast(Solution, before.solution))
        except (AuditError, InputError):  # A road or a type of van is gone.
            return
        old, same, new = (x.costs()[0].value for x in (before, held.before, after))
        change = after.formats.change
        breaks = ", though they would break a rule" * bool(held.breaches())
        yield (
            f"With the new inputs, the earlier routes would cost {after.formats.money(same)}"
            f"{breaks}. From the inputs: {change('money', old, same)}. From the new routes: "
            f"{change('money', same, new)}."
        )

    def _remarks(self) -> Iterator[str]:
        """All that is not a figure."""
        yield self._both.hubs_in_words()
        for title, towns in (("New towns", self.added), ("Towns that are gone", self.removed)):
            if towns:
                yield f"{title}: {_some(list(map(str, towns)))}."
        moves = [f"{town} ({old} to {new})" for town, old, new in self.moved.to_numpy()]
        yield f"Towns with another hub: {_some(moves) or 'none'}."
        routes = counted(len(_routes(self._both.after)), "route")
        yield f"New among its {routes}: {len(self.new_routes):,}."
        yield f"Inputs that differ: {joined(self.inputs).replace('_', ' ') or 'none'}."
        yield from self._repriced()
        for when, figures in (("Before", self._both.before), ("After", self._both.after)):
            for breach in remarks.breaches(figures):
                yield f"{when} breaks a rule. {breach}"

    def __repr__(self) -> str:
        table = section("Each plan at its own prices:", self._both.table())
        return f"{section(self._headline(), self._remarks())}\n\n{table}"

    def to_dict(self) -> dict[str, Any]:
        """What `hubroute diff --json` prints."""
        figures = self.figures.reset_index().replace([np.inf, -np.inf], np.nan).astype(object)
        return {
            "format": FORMAT,
            "figures": figures.where(figures.notna(), None).to_dict("records"),
            "opened": self.opened,
            "closed": self.closed,
            "moved": [
                dict(zip(self.moved, map(plain, row), strict=True)) for row in self.moved.values
            ],
            "added": self.added,
            "removed": self.removed,
            "new_routes": [list(map(plain, route)) for route in self.new_routes],
            "inputs": self.inputs,
        }

    def plot(self) -> Figure:
        """A map of the later plan with its new legs marked, beside the change in each part."""
        from hubroute.report.diff_picture import draw_diff

        return draw_diff(self._both, self._headline())

    def save(self, path: AnyPath) -> None:
        """Write .json, .csv, .xlsx, .png, .svg or .pdf, by extension."""
        with replacing(check_writable(path, SUFFIXES)) as draft:
            if draft.suffix == ".json":
                draft.write_text(json.dumps(self.to_dict()), encoding="utf-8")
            elif draft.suffix == ".csv":
                write_frame_csv(self.figures.reset_index(), draft)
            elif draft.suffix == ".xlsx":
                summary = pd.DataFrame({"summary": [self._headline(), *self._remarks()]})
                sheets = {"Figures": self.figures.reset_index(), "Towns moved": self.moved}
                write_sheets({"Summary": summary, **sheets}, draft)
            else:
                from hubroute.report.map import write_figure

                write_figure(self.plot(), draft)


def _routes(figures: Figures) -> list[tuple[Any, ...]]:
    """Those of its usual day, by label. Full vans that run alike count once."""
    labels = figures.network.nodes.tolist()
    vans = figures.timed.vans(usual_day(figures.solution))
    return list(dict.fromkeys(tuple(labels[node] for node in van.path) for van in vans))


def _changed_inputs(before: Figures, after: Figures) -> Iterator[str]:
    """The names of what differs. With other nodes, all that is given by node does."""
    old = before.rules.given_network
    new = after.rules.given_network
    if not (old.nodes.equals(new.nodes) and _are_alike(old.values, new.values)):
        yield "times"
    earlier = encode_options(before.rules)
    later = encode_options(after.rules)
    for name in earlier | later:
        follows_flows = name == "demand" and later.get("flows") is not None
        if not (follows_flows or _are_alike(earlier.get(name), later.get(name))):
            yield name


def _are_alike(old: Any, new: Any) -> bool:
    """Whether two values are equal, but for the last digits, which a workbook does not keep."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_are_alike(old[key], new[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_are_alike, old, new))
    if isinstance(old, np.ndarray):
        return old.shape == new.shape and np.allclose(old, new, rtol=1e-12, atol=0)
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12)
    return old == new


def _some(names: list[str]) -> str:
    """The first few, and how many more there are."""
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
    return joined(names)

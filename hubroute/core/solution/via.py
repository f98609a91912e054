"""The hub that each pair of hubs sends by, as users give it and get it: by label."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.audit.faults import raise_any, within
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem
from hubroute.core.util.labels import fold, locate
from hubroute.core.util.tables import is_data_array

# By the nodes of a pair, that of the hub which it sends by; None where that is left blank.
Via = dict[tuple[int, int], int | None]
_COLUMNS = {"from": "origin", "to": "destination"}


def via_by_day(problem: Problem, given: Any) -> list[Via]:
    """One for all scenarios or one for each, from any of the forms that `audit` takes."""
    if is_data_array(given):
        given = given.to_series().dropna().rename("via").reset_index()
    if isinstance(given, pd.DataFrame):
        given = _rows_of(given)
    is_by_scenario = isinstance(given, Mapping) and not all(isinstance(x, tuple) for x in given)
    if not is_by_scenario:
        return [_by_position(problem, given)]
    found: list[Via] = [{} for _ in range(problem.scenarios.count)]
    days = locate(problem.scenarios.labels, given, "via").tolist()
    for day, rows in zip(days, given.values(), strict=True):
        found[day] = via_by_day(problem, rows)[0]
    return found


def _rows_of(table: pd.DataFrame) -> Any:
    """Its rows of origin, destination and via; by scenario, if it has several."""
    table = table.rename(columns=lambda name: _COLUMNS.get(fold(name), fold(name)))
    columns = ["origin", "destination", "via"]
    if not set(columns) <= set(table.columns):
        raise InputError("As a table, via needs the columns From, To and Via.")
    if "scenario" in table:
        days = table.groupby("scenario", sort=False)
        return {day: rows[columns].astype(object).to_numpy().tolist() for day, rows in days}
    return table[columns].astype(object).to_numpy().tolist()


def _by_position(problem: Problem, rows: Any) -> Via:
    """From a dict by pair, or from rows of origin, destination and via."""
    if isinstance(rows, Mapping):
        rows = [(*pair, hub) for pair, hub in rows.items()]
    rows = list(rows) if isinstance(rows, Iterable) else [rows]
    if not all(isinstance(row, list | tuple) and len(row) == 3 for row in rows):
        raise InputError("via must give a hub for each pair, as in {('A', 'B'): 'Hub'}.")
    labels = [label for row in rows for label in row[: 3 - _is_blank(row[2])]]
    nodes = dict(zip(labels, locate(problem.network.nodes, labels, "via").tolist(), strict=True))
    via: Via = {}
    for origin, destination, hub in rows:
        chosen = None
        if not _is_blank(hub):
            chosen = nodes[hub]
        if via.setdefault((nodes[origin], nodes[destination]), chosen) != chosen:
            raise InputError(
                f"The pair from {origin!r} to {destination!r} is listed with two different hubs to "
                "go via. All its parcels go one way, so keep one."
            )
    return via


def _is_blank(label: Any) -> bool:
    """Whether no hub is named."""
    return label is None or (np.isscalar(label) and (pd.isna(label) or label == ""))


def transfer_hubs(days: list[Via]) -> set[int]:
    """The nodes that some pair of two others sends by."""
    named = (item for via in days for item in via.items())
    return {hub for pair, hub in named if hub is not None and hub not in pair}


def with_via(problem: Problem, design: Design, days: list[Via]) -> Design:
    """The design with these transfers. Raises AuditError if one is not between its hubs.

    A pair that is blank or left out goes direct: in the second wave if that lane carries transfers,
    and otherwise in the first.
    """
    raise_any(_stray_transfers(problem, design, days))
    place = {hub: place for place, hub in enumerate(design.hubs.tolist())}
    via = design.held(len(days)).full_via.copy()
    for day, given in enumerate(days):
        named = {
            (place[origin], place[destination]): place[hub]
            for (origin, destination), hub in given.items()
            if {origin, destination, hub} <= place.keys() and hub is not None
        }
        for (origin, destination), hub in named.items():
            if hub not in (origin, destination):
                via[day, hub, destination] = hub
        for pair, hub in named.items():
            via[day, *pair] = hub
    return design.with_via(via).without_unused_via(problem.places.is_town)


def _stray_transfers(problem: Problem, design: Design, days: list[Via]) -> Iterator[str]:
    """Transfers from, to or at a node that is no hub. A direct pair of others does no harm."""
    labels = problem.network.nodes.tolist()
    for day, via in enumerate(days):
        where = ""
        if len(days) > 1:
            where = within(problem, day)
        for (origin, destination), hub in via.items():
            if hub is None or hub in (origin, destination):
                continue
            said = f"{labels[origin]!r} sends to {labels[destination]!r} via {labels[hub]!r}"
            strays = [node for node in (hub, origin, destination) if not design.is_hub[node]]
            if strays:
                yield f"{where}{said}, but {labels[strays[0]]!r} is not a hub"
            elif origin == destination:
                yield f"{where}{said}, but a hub's own parcels ride no truck"


def via_rows(problem: Problem, design: Design, day: int) -> list[list[int]]:
    """For each pair of hubs with towns, its two nodes and that of the hub which it sends by."""
    design = design.on(day)
    origin, destination = np.nonzero(design.served_pairs(problem.places.is_town)[0])
    places = np.column_stack([origin, destination, design.full_via[0, origin, destination]])
    return design.hubs[places].tolist()

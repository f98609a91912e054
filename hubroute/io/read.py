"""Read a network: bytes, then a grid of cells, then a shape, then the network."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError, warn
from hubroute.core.problem.network import Network, rebuilt, remember_origin
from hubroute.core.util import checks
from hubroute.core.util.labels import as_index, counted
from hubroute.core.util.tables import Matrices
from hubroute.io import netcdf, roads, saved, units
from hubroute.io.benchmarks.orlib import read_orlib
from hubroute.io.benchmarks.tsplib import is_tsplib, read_tsplib
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.routers import read_reply
from hubroute.io.shape import Table
from hubroute.io.table import text
from hubroute.io.table.grid import Grid, Hints, is_workbook, read_grid
from hubroute.io.table.labelled import find_labelled
from hubroute.io.table.matrix import read_matrix
from hubroute.io.table.nodes import NodeTable
from hubroute.io.table.numbers import is_number
from hubroute.io.table.pairs import read_named_pairs, read_unnamed_pairs
from hubroute.io.table.points import read_points
from hubroute.io.table.unlabelled import find_unlabelled


class Reading(NamedTuple):
    network: Network
    columns: pd.DataFrame  # The values by node that the file itself holds.


def read_network(
    path: AnyPath,
    *,
    speed: float | None = None,
    sheet: str | int | None = None,
    column: str | int | None = None,
    nodes: AnyPath | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    scenario_column: str | int | None = None,
    shortest_paths: bool = False,
) -> Network:
    """Read a table, points, netCDF, a router's JSON, a benchmark file, or a saved plan's network.

    How the file was understood is in the network's `notes`. Labels stay text, and a file without
    any gets the nodes 1 to n. Times become minutes. Give `labels`, `decimal` and `encoding` only
    if a message asks for them.

    Args:
        path: The file. Its kind is told from its content, not its name.
        speed: It turns distances into minutes. In km an hour; or miles, for a file in miles.
        sheet: The name of a workbook's sheet, or its number from 1.
        column: In a table of pairs, the name of the column of values, or its number from 1.
        nodes: A table with a row for each node, to name it or to put it on a map. With
            `shortest_paths`, it also says which junctions are places.
        labels: Where a matrix has labels: `"both"`, `"rows"`, `"columns"` or `"none"`.
        decimal: The decimal mark: `"."` or `","`.
        encoding: That of a text file, such as `"cp1254"`.
        unit: `"seconds"`, `"minutes"`, `"hours"`, `"m"`, `"km"` or `"miles"`, where the file
            states none.
        scenario_column: In a table of pairs, a column such as the hour, each of whose values is a
            scenario.
        shortest_paths: Whether the file lists roads, so that times are the quickest paths on them.
    """
    return read_source(**locals()).network


def read_source(path: AnyPath, nodes: AnyPath | None = None, **given: Any) -> Reading:
    hints, path = _checked(Hints(**given)), as_path(path)
    places, notes = None if nodes is None else NodeTable(nodes), list[str]()
    with blaming(path), np.errstate(all="ignore"):
        found = _read(path, hints, notes)
        if hints.scenario_column is not None and "pairs" not in getattr(found, "shape", ""):
            raise InputError("it is not a table of pairs. Leave the scenario column out.")
        if isinstance(found, Network) and (hints.unit or hints.shortest_paths):
            found = _as_table(found)
        if isinstance(found, Network):
            network, columns, is_ordered = _at_speed(found, hints.speed), None, False
        else:
            if hints.shortest_paths or found.edges is not None:
                units.drop_stand_ins(found.values, notes)
                chosen = places.among(found.nodes) if places and hints.shortest_paths else None
                found = roads.completed(found, chosen, notes)
            network = _as_network(found, path, hints, places, notes)
            columns, is_ordered = found.columns, found.is_ordered
    if places is not None:
        network = places.applied(network, is_ordered=is_ordered)
    how = {name: value for name, value in hints._asdict().items() if value}
    return Reading(remember_origin(network, reading=how), pd.DataFrame(columns, network.nodes))


def _checked(hints: Hints) -> Hints:
    speed, _, _, labels, decimal, _, unit, _, shortest_paths = hints
    return hints._replace(
        speed=None if speed is None else checks.number("speed", speed, positive=True),
        labels=labels and checks.choice("labels", labels, ("both", "rows", "columns", "none")),
        decimal=decimal and checks.choice("decimal", decimal, (".", ",")),
        unit=None if unit is None else units.unit_named(unit),
        shortest_paths=checks.flag("shortest_paths", shortest_paths),
    )


def _read(path: Path, hints: Hints, notes: list[str]) -> Network | Table:
    if netcdf.is_netcdf(path):
        return netcdf.load_network(path)
    data = read_bytes(path)
    if (document := saved.as_document(data)) is not None:
        if isinstance(document, dict) and "network" in document:
            return saved.network_in(document)
        by_distance = bool(hints.speed) or hints.unit not in (None, *units.TIMES)
        return read_reply(document, by_distance, notes)
    if not is_workbook(data) and not (hints.sheet or hints.column or hints.labels):
        content = re.sub(r"\r\n?", "\n", text.decode(data, hints.encoding, []))
        if is_tsplib(content):
            return read_tsplib(content, notes)
        if table := read_orlib(content, notes):
            return table
    return _read_shape(read_grid(data, hints, notes))


def _as_table(network: Network) -> Table:
    unit = units.UNITS.get(network.unit.lower(), "")
    return Table(
        "a saved network", network.values.copy(), list(network.nodes), unit,
        tuple(network.scenarios), network.probabilities, network.coordinates, is_abstract=True,
    )  # fmt: skip


def _at_speed(network: Network, speed: float | None) -> Network:
    """A saved network keeps its own unit, unless it is given a speed."""
    if not speed:
        return network
    unit = units.UNITS.get(network.unit.lower(), "")
    notes = (*network.notes, units.converted(np.zeros(0), unit, speed)[2])
    return rebuilt(
        network, lambda times: units.converted(times, unit, speed)[0], unit="min", notes=notes
    )


def _as_network(
    table: Table, path: Path, hints: Hints, places: NodeTable | None, notes: list[str]
) -> Network:
    nodes, days = as_index(table.nodes, "node"), as_index(table.scenarios, "scenario")
    table.values[:, np.eye(len(nodes), dtype=bool)] = 0
    units.drop_stand_ins(table.values, notes)
    unit = units.settle_unit(table.unit, hints.unit)
    if not unit:
        located = table.coordinates
        if places and places.places is not None and ((rows := places.rows_of(nodes)) >= 0).all():
            located = places.places.iloc[rows]
        if doubt := units.doubt(table.values[0], hints.speed, located):
            (notes.append if table.is_abstract and not hints.speed else warn)(doubt)
    values, unit, conversion = units.converted(table.values, unit, hints.speed)
    sizes = f"{counted(len(nodes), 'node')}, {counted(len(days), 'scenario')}"
    return Network(
        Matrices(values, nodes, days),
        coordinates=table.coordinates,
        weights=table.weights,
        name=path.stem,
        unit=unit,
        notes=[
            f"Read {path.name} as {table.shape}: {sizes}.",
            *dict.fromkeys(filter(None, [*notes, conversion])),
        ],
    )


def _read_shape(grid: Grid) -> Table:
    hints = grid.hints
    if hints.scenario_column is not None and (
        table := read_named_pairs(grid) or read_unnamed_pairs(grid)
    ):
        return table
    if hints.column is None and (square := find_labelled(grid)):
        return read_matrix(grid, square)
    if hints.labels is None and (table := read_named_pairs(grid) or read_points(grid)):
        return table
    if not any(map(is_number, grid.cells[:, -1])):  # Labels may stand on the right.
        mirrored = replace(grid, cells=grid.cells[:, ::-1], columns=grid.columns[::-1])
        if square := find_labelled(mirrored):
            return read_matrix(mirrored, square)
    if hints.column is None and (square := find_unlabelled(grid)):
        return read_matrix(grid, square)
    if hints.labels is None and (table := read_unnamed_pairs(grid)):
        return table
    if not any(map(is_number, grid.cells[:100, :100].ravel())):
        raise InputError(
            "it has no rows of numbers. Add the times, or check that it is the right file."
        )
    counts = (grid.cells != "").sum(axis=1)
    usual = int(np.bincount(counts).argmax())
    odd = np.flatnonzero(counts != usual)
    detail = f" (line {grid.lines[odd[-1]]} has {counts[odd[-1]]})" if len(odd) else ""
    raise InputError(
        f"its {counted(len(counts), 'row')} of {counted(usual, 'cell')}{detail} are not a square "
        "matrix of numbers. Give one; or a table headed origin, destination, time; or points "
        "headed name, lat, lon."
    )

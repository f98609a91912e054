"""Read a network: bytes, then a grid of cells, then a shape, then the network."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hubroute.core import checks
from hubroute.core.errors import InputError
from hubroute.core.labels import as_index, counted
from hubroute.core.network import Network, rebuilt
from hubroute.core.tables import Matrices
from hubroute.io import netcdf, saved
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.routers.osrm import read_osrm
from hubroute.io.shape import Table
from hubroute.io.table.grid import Grid, Hints, read_grid
from hubroute.io.table.labelled import find_labelled
from hubroute.io.table.matrix import read_matrix
from hubroute.io.table.nodes import NodeTable
from hubroute.io.table.numbers import is_number
from hubroute.io.table.pairs import read_named_pairs, read_unnamed_pairs
from hubroute.io.table.points import read_points
from hubroute.io.table.unlabelled import find_unlabelled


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
) -> Network:
    """Read a matrix, a table of pairs, points, netCDF, OSRM JSON, or a saved solution's network.

    How the file was understood is in the network's `notes`. Labels stay text, and a file without
    any gets the nodes 1 to n. The last three arguments are needed only if an error asks for them.

    Args:
        path: The file. Its kind is told from its content, not its name.
        speed: Distance an hour. It turns distances into minutes.
        sheet: The name of a workbook's sheet, or its number from 1.
        column: In a table of pairs, the name of the column of values, or its number from 1.
        nodes: A file of points, to put the network on a map.
        labels: Where a matrix has labels: `"both"`, `"rows"`, `"columns"` or `"none"`.
        decimal: The decimal mark: `"."` or `","`.
        encoding: That of a text file, such as `"cp1254"`.
    """
    hints = Hints(
        speed=None if speed is None else checks.number("speed", speed, positive=True),
        sheet=sheet,
        column=column,
        labels=labels and checks.choice("labels", labels, ("both", "rows", "columns", "none")),
        decimal=decimal and checks.choice("decimal", decimal, (".", ",")),
        encoding=encoding,
    )
    path = as_path(path)
    with blaming(path):
        network = _read(path, hints)
        if hints.speed:
            network = _in_minutes(network, hints.speed)
    return network if nodes is None else NodeTable(nodes).applied(network)


def _read(path: Path, hints: Hints) -> Network:
    if netcdf.is_netcdf(path):
        return netcdf.load_network(path)
    data, notes = read_bytes(path), list[str]()
    if (document := saved.as_document(data)) is None:
        table = _read_shape(read_grid(data, hints, notes))
    elif "network" in document:
        return saved.network_in(document)
    else:
        table = read_osrm(document, by_distance=bool(hints.speed))
    sizes = f"{counted(len(table.nodes), 'node')}, {counted(len(table.scenarios), 'scenario')}"
    return Network(
        Matrices(
            table.values, as_index(table.nodes, "node"), as_index(table.scenarios, "scenario")
        ),
        coordinates=table.coordinates,
        weights=table.weights,
        name=path.stem,
        unit=table.unit,
        notes=[f"Read {path.name} as {table.shape}: {sizes}.", *dict.fromkeys(notes)],
    )


def _read_shape(grid: Grid) -> Table:
    hints = grid.hints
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


def _in_minutes(network: Network, speed: float) -> Network:
    if network.unit in ("min", "h", "s"):
        raise InputError(f"it holds times ({network.unit}), not distances. Leave the speed out.")
    per_hour = speed * 1000 if network.unit == "m" else speed
    note = f"Minutes are distance x 60 / {per_hour:g}."
    return rebuilt(
        network, lambda times: times * 60 / per_hour, unit="min", notes=(*network.notes, note)
    )

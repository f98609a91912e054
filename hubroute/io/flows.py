"""Read what each place sends to each other, with the reader of times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.problem.coordinates import great_circles
from hubroute.core.problem.network import Network
from hubroute.core.util.labels import as_index, counted, fold, listing, plain, suggestion
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.read import read_content
from hubroute.io.shape import Table, numbered
from hubroute.io.table.nodes import NodeTable

FLOW_ROLES = ("origin", "destination", "volume", "scenario")
_SAME_PLACE_KM = 0.8  # Two decimals of a degree move a place by up to so much.


def read_flows(
    path: AnyPath,
    network: Network | None = None,
    *,
    sheet: str | int | None = None,
    column: str | int | None = None,
    columns: Mapping[str, str | int] | str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    scenario_column: str | int | None = None,
    nodes: AnyPath | None = None,
) -> Any:
    """Read `flows` for a `Problem`: a matrix, a table of pairs, or an OR-Library AP or CAB file.

    A pair that is blank or left out is 0, and repeated pairs add up. How the file was understood
    is in the result's `attrs["notes"]`. The other arguments are those of `read_network`.

    Args:
        path: The file.
        network: If given, the result is over its nodes, and any other place is an error.
        column: That of the volumes; or `"rows"`, to count each row as one.
        columns: The columns of `origin`, `destination` and `volume`.
        scenario_column: In a log of shipments, the column that has a scenario for each value, such
            as its date. A column that is headed "scenario" needs no naming. `"none"` adds all
            days up.
        nodes: A table with a row for each node, if the flows name places by another of its columns.

    Returns:
        A DataFrame; or with scenarios, a DataArray over (scenario, origin, destination).
    """
    hints = Hints(sheet=sheet, column=column, columns=columns, labels=labels, decimal=decimal)
    hints = hints._replace(encoding=encoding, scenario_column=scenario_column)
    places = None
    if nodes is not None:
        places = NodeTable.read(nodes, hints.for_any_table())
    return flows_in(path, network, hints, places)


def flows_in(path: AnyPath, network: Network | None, hints: Hints, places: NodeTable | None) -> Any:
    """As `read_flows`."""
    hints = hints._replace(holds_volumes=True).checked()
    if unused := [role for role in hints.columns or () if role not in FLOW_ROLES]:
        raise InputError(f"Flows have no role {listing(unused)}. Use {listing(FLOW_ROLES)}.")
    path, notes = as_path(path), list[str]()
    with blaming(path), np.errstate(all="ignore"):
        table, _, sheets = read_content(path, hints, notes)
        if (
            not isinstance(table, Table)
            or table.is_routed
            or (table.flows is None and table.shape.startswith(("TSPLIB", "an OR-Library")))
        ):
            raise InputError(
                "it holds no volumes. Give a matrix, or a table headed origin, destination, volume."
            )
        if table.flows is not None:
            notes.clear()  # They are about its distances.
        if hints.scenario_column is not None and "table of pairs" not in table.shape:
            raise MissingColumn("it is not a table of pairs. Leave the scenario column out.")
        volumes = table.values
        if table.flows is not None:
            volumes = table.flows[None]
        for day, i, j in np.argwhere(~np.isfinite(volumes) | (volumes < 0))[:1]:
            raise InputError(
                f"the volume from {table.nodes[i]!r} to {table.nodes[j]!r} is "
                f"{volumes[day, i, j]:g}. Give a number, 0 or more."
            )
        nodes = pd.Index(table.nodes) if network is None else network.nodes
        at = np.arange(len(nodes)) if network is None else positions_among(table, network, places)
    flows = np.zeros((len(volumes), len(nodes), len(nodes)))
    np.add.at(flows, np.ix_(np.arange(len(flows)), at, at), volumes)
    if len(silent := np.setdiff1d(np.flatnonzero(~nodes.isin(hints.site_names)), at)):
        notes.append(f"Nothing is sent to or from {listing(nodes[silent])}.")
    if len(sheets) > 1:
        notes.append(f"Read the sheet {sheets[0]!r} for the flows.")
    ends = [nodes.rename("origin"), nodes.rename("destination")]
    pairs = counted(int(flows.any(axis=0).sum()), "pair")
    totals = flows.sum(axis=(1, 2))
    if len(flows) == 1:
        labelled: Any = pd.DataFrame(flows[0], *ends)
        size = f"a volume of {totals[0]:,.10g}"
    else:
        import xarray as xr

        labelled = xr.DataArray(flows, [as_index(table.scenarios, "scenario"), *ends])
        size = f"{len(flows):,} scenarios, with volumes of {totals.min():,.10g} to "
        size += f"{totals.max():,.10g},"
    first = f"Read {path.name} as {table.shape}: {size} over {pairs}."
    labelled.attrs["notes"] = (first, *told(path, notes))
    return labelled


def positions_among(table: Table, network: Network, places: NodeTable | None) -> np.ndarray:
    """Those of the table's nodes: by label, whatever its case and accents; or else by coordinates,
    or by a column of `places`. A file with no labels is in the network's order.
    """
    names = table.nodes
    nodes = network.nodes
    if names == numbered(len(names)):
        if len(names) != len(nodes):
            raise InputError(
                f"it has no labels and {counted(len(names), 'row')}, but the network has "
                f"{counted(len(nodes), 'node')}. Label its rows and columns."
            )
        return np.arange(len(nodes))
    exact = {str(plain(node)): i for i, node in enumerate(nodes)}
    folded = {fold(plain(node)): i for i, node in enumerate(nodes)}

    def find(names: list[Any]) -> np.ndarray:
        """The position of each name, or -1."""
        return np.array([exact.get(str(name), folded.get(fold(name), -1)) for name in names])

    at = find(names)
    if (at < 0).all() and table.is_ordered and table.coordinates is not None:
        at = _at_same_place(table.coordinates, network.coordinates)
    elif (at < 0).all() and places is not None:
        at = find(places.names_for(names))
    if unknown := [name for name, i in zip(names, at, strict=True) if i < 0]:
        raise InputError(
            f"the network has no place {listing(unknown, 30)}. {suggestion(unknown[0], nodes)} "
            "Correct the name, or add the place to the roads."
        )
    return at


def _at_same_place(points: pd.DataFrame, coordinates: pd.DataFrame | None) -> np.ndarray:
    """For each latitude and longitude, the position of the node that lies there, or -1."""
    if coordinates is None or "lat" not in coordinates:
        raise InputError(
            "its places are coordinates, but the network has none. Add a table of nodes."
        )
    apart = great_circles(pd.concat([points, coordinates]))[: len(points), len(points) :]
    return np.where(apart.min(axis=1) <= _SAME_PLACE_KM, apart.argmin(axis=1), -1)

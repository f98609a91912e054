"""Read a network: bytes, then a grid of cells, then a shape, then the network and its checks."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network, rebuilt, remember_origin
from hubroute.core.util.labels import as_index, counted, fold, listing
from hubroute.core.util.tables import Matrices
from hubroute.io import checks, netcdf, roads, saved, units
from hubroute.io.benchmarks.orlib import read_orlib
from hubroute.io.benchmarks.prodhon import read_prodhon
from hubroute.io.benchmarks.tsplib import is_tsplib, read_tsplib
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.hints import PAIR_ROLES, PLACE_ROLES, ROLES, Hints
from hubroute.io.notes import Doubt, told
from hubroute.io.routers import read_reply
from hubroute.io.shape import Table
from hubroute.io.table import records, text, workbook
from hubroute.io.table.grid import Grid, grid_of_records, is_workbook, other_sheets, read_grid
from hubroute.io.table.header import unit_in
from hubroute.io.table.layout import read_table, sheet_of_links
from hubroute.io.table.nodes import NodeTable, places_among


class Reading(NamedTuple):
    network: Network
    columns: pd.DataFrame  # The values by node that a benchmark file holds.
    places: NodeTable | None
    options: dict[str, Any]  # Arguments of `Problem` that the file states.


class Found(NamedTuple):
    content: Network | Table
    places: NodeTable | None = None  # A table of nodes in the same file.
    sheets: tuple[str, ...] = ()  # The one that was read, and then the others.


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
    columns: Mapping[str, str | int] | str | None = None,
    no_link: float | str | None = None,
    sites_in: str | None = None,
) -> Network:
    """Read a table, points, netCDF, a router's JSON, a benchmark file, or a saved plan's network.

    How the file was understood, and what in it was not used, is in the network's `notes`. What
    looks wrong is warned of. Labels stay text, and a file without any gets the nodes 1 to n. Times
    become minutes. Give `labels`, `decimal` and `encoding` only if a message asks for them.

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
        columns: The heading or number of each column that has a role, such as
            `{"origin": "u", "destination": "v", "time": "secs"}`. The other roles are `distance`,
            `scenario`, `weight`, `reverse` and `oneway`; and for places, `name`, `lat`, `lon`,
            `x` and `y`.
        no_link: What stands for no road: a number, or `"empty"`.
        sites_in: For a table of times between sites and towns alone, where the sites are:
            `"rows"` or `"columns"`. In a table of pairs, the origins count as rows. Each time holds
            both ways, and links between sites are 0, which suits `routes="direct"` with no flows.
    """
    return read_source(**locals()).network


def read_source(
    path: AnyPath,
    nodes: AnyPath | NodeTable | None = None,
    wanted: Collection[str] = (),
    **given: Any,
) -> Reading:
    """`wanted` are sheets and columns that the caller will use, and that so are not left over."""
    hints = Hints(**given, wanted=tuple(wanted)).checked()
    path, notes = as_path(path), list[str]()
    places = None
    if isinstance(nodes, NodeTable):
        places = nodes
    elif nodes is not None:
        places = NodeTable.read(nodes, _for_roles(hints, PLACE_ROLES, True))
    with blaming(path), np.errstate(all="ignore"):
        own = hints if places is None else _for_roles(hints, tuple(set(ROLES) - set(PLACE_ROLES)))
        content, own_places, sheets = read_content(path, own, notes, places is None)
        _refuse_unused_hints(content, own, has_places=bool(own_places))
        places = places or own_places
        if isinstance(content, Network) and (
            hints.unit or hints.shortest_paths or hints.no_link is not None
        ):
            content = _as_table(content)
        if isinstance(content, Network):
            network, unit, table = _at_speed(content, hints.speed), content.unit, None
            first, last = list(network.notes), ""
        else:
            table = _with_all_links(content, hints, places, notes)
            network, unit, last = _as_network(table, path, hints, places, notes)
            sizes = counted(len(table.nodes), "node"), counted(len(table.scenarios), "scenario")
            first = [f"Read {path.name} as {table.shape}: {', '.join(sizes)}."]
    is_points = table is not None and table.shape.startswith("points") and nodes is None
    if places is not None:
        if not is_points:
            network = places.applied(network, is_ordered=table is not None and table.is_ordered)
        places.account(network.nodes, wanted)
    for node, km in (table.moved or {}).items() if table else ():
        doubt = f"The router moved {listing(network.nodes[[node]])} by {km:,.0f} km, to a road."
        notes.append(Doubt(f"{doubt} Check its coordinates, and that the router's map covers it."))
    if (
        table
        and "service_time" in (table.columns or ())
        and "service_time" not in map(fold, wanted)
    ):
        notes.append(Doubt("Its service times count only with --stop-time service_time."))
    if len(sheets) > 1:
        notes.append(
            _sheets_read(sheets, places if places and places.path == path else None, hints)
        )
    for note in checks.findings(network, _km_in_a_unit(unit, hints.speed), unit):
        (places.notes if places and isinstance(note, checks.Misplaced) else notes).append(note)
    about_places = told(places.path, places.notes) if places and places.notes is not notes else []
    said = dict.fromkeys([*first, *told(path, notes), *about_places, *told(path, [last])])
    hints = hints._replace(sites_in=table and table.sites_in, site_names=(), wanted=())
    if table and table.sites_in:  # Only now, since the checks would doubt these links.
        network = _with_sites_linked(network, table)
    how = {name: x for name, x in hints._asdict().items() if x is not Hints._field_defaults[name]}
    network = remember_origin(rebuilt(network, notes=list(said)), reading=how)
    columns = pd.DataFrame(table and table.columns, network.nodes)
    return Reading(network, columns, places, (table and table.options) or {})


def _with_sites_linked(network: Network, table: Table) -> Network:
    """The network with no time between any two of the table's sites."""
    assert table.options is not None
    is_site = np.isin(table.nodes, table.options["sites"])
    return rebuilt(network, lambda times: np.where(is_site[:, None] & is_site, 0.0, times))


def read_by_link(path: AnyPath, hints: Hints) -> Network:
    """A figure for each link, such as its chance of being late. It skips the checks of times."""
    with blaming(path := as_path(path)), np.errstate(all="ignore"):
        content = read_content(path, hints, []).content
        if isinstance(content, Network):
            return content
        return _as_network(_with_all_links(content, Hints(), None, []), path, Hints(), None, [])[0]


def with_nodes(network: Network, places: NodeTable, wanted: Collection[str]) -> Network:
    """A network that came from no file, with a table of its nodes."""
    network = places.applied(network)
    places.account(network.nodes, wanted)
    notes = told(places.path, [*places.notes, *checks.findings(network)])
    return rebuilt(network, notes=[*network.notes, *notes])


def _for_roles(hints: Hints, roles: tuple[str, ...], alone: bool = False) -> Hints:
    columns = {role: name for role, name in (hints.columns or {}).items() if role in roles}
    if alone:
        hints = hints.for_any_table()
    return hints._replace(columns=columns)


def _refuse_unused_hints(content: Network | Table, hints: Hints, *, has_places: bool) -> None:
    is_pairs = "table of pairs" in getattr(content, "shape", "")
    if hints.scenario_column is not None and not is_pairs:
        raise InputError("it is not a table of pairs. Leave the scenario column out.")
    usable = (*PAIR_ROLES * is_pairs, *PLACE_ROLES * has_places)
    if unused := [role for role in hints.columns or () if role not in usable]:
        raise InputError(f"it has no use for the role {listing(unused)}. Leave it out of columns.")


def _sheets_read(sheets: tuple[str, ...], places: NodeTable | None, hints: Hints) -> str:
    note = f"Read the sheet {sheets[0]!r}"
    if places and places.sheet != sheets[0]:
        note += f", and {places.sheet!r} for the places"
    unused = [name for name in sheets[1:] if not places or name != places.sheet]
    unused = [name for name in unused if not hints.is_wanted(name)]
    return (
        f"{note}. Sheets not used for the network: {listing(unused, 30)}." if unused else f"{note}."
    )


def _km_in_a_unit(unit: str, speed: float | None) -> float | None:
    """The length of one of the network's units, if it was made of distances."""
    if speed:
        return speed / 60 * (units.KM["mi"] if unit == "mi" else 1)
    return units.KM.get(unit)


def read_content(path: Path, hints: Hints, notes: list[str], with_places: bool = False) -> Found:
    if netcdf.is_netcdf(path):
        return Found(netcdf.load_network(path))
    data = read_bytes(path)
    if (document := records.as_document(data)) is not None:
        if isinstance(document, dict) and "network" in document:
            return Found(saved.network_in(document))
        if table := read_reply(document, hints, notes):
            return Found(table)
        grid = grid_of_records(document, hints, notes)
    else:
        if not is_workbook(data) and not (hints.sheet or hints.column or hints.labels):
            content = re.sub(r"\r\n?", "\n", text.decode(data, hints.encoding, []))
            if is_tsplib(content):
                return Found(read_tsplib(content, notes))
            if table := read_prodhon(content, notes) or read_orlib(content, notes):
                return Found(table)
        grid = read_grid(data, hints, notes)
    return _read_sheets(path, data, grid, with_places)


def _read_sheets(path: Path, data: bytes, grid: Grid, with_places: bool) -> Found:
    names, others = workbook.sheet_names(data) if grid.sheet else [], []
    if {"Stops", "Rules", "Nodes"} <= set(names) and grid.hints.sheet is None:
        raise InputError("it is a plan, not a table of roads. Give the file that it was made from.")
    if len(names) > 1 and (grid.hints.sheet is None or with_places):
        others = list(other_sheets(data, grid))
        if grid.hints.sheet is None and (chosen := sheet_of_links([grid, *others])) is not grid:
            others = [grid, *(other for other in others if other is not chosen)]
            chosen.notes, grid.notes, grid = grid.notes, [], chosen
    table = read_table(grid)
    if not table.unit and grid.hints.unit is None and unit_in(grid.sheet) in ("km", "mi"):
        table = table._replace(unit=unit_in(grid.sheet))
    places = None
    if table.shape.startswith("points"):
        places = NodeTable(path, grid)
    elif with_places and not grid.hints.shortest_paths:
        places = places_among(path, others, table.nodes)
    return Found(table, places, (grid.sheet, *(name for name in names if name != grid.sheet)))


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


def _with_all_links(
    table: Table, hints: Hints, places: NodeTable | None, notes: list[str]
) -> Table:
    if isinstance(hints.no_link, float):
        table.values[table.values == hints.no_link] = np.inf
    if table.edges is None:
        checks.check_diagonal(table, notes, is_routed=table.is_routed)
        table.values[:, np.eye(len(table.nodes), dtype=bool)] = 0
    units.drop_stand_ins(table.values, notes)
    if not hints.shortest_paths and table.edges is None:
        return table
    chosen = places.among(table.nodes) if places and hints.shortest_paths else None
    return roads.completed(table, chosen, notes)


def _as_network(
    table: Table, path: Path, hints: Hints, places: NodeTable | None, notes: list[str]
) -> tuple[Network, str, str]:
    """The network, the file's unit, and a note on how that became the network's."""
    nodes, days = as_index(table.nodes, "node"), as_index(table.scenarios, "scenario")
    unit = units.settle_unit(table.unit, hints.unit)
    if not unit and (hints.speed or not table.shape.startswith("points")):
        located = table.coordinates
        if places and places.places is not None and ((rows := places.rows_of(nodes)) >= 0).all():
            located = places.places.iloc[rows]
        if doubt := units.doubt(table.values[0], hints.speed, located):
            notes.append(doubt if table.is_abstract and not hints.speed else Doubt(doubt))
    values, new_unit, conversion = units.converted(table.values, unit, hints.speed)
    network = Network(
        Matrices(values, nodes, days),
        coordinates=table.coordinates,
        weights=table.weights,
        name=path.stem,
        unit=new_unit,
    )
    return network, unit, conversion

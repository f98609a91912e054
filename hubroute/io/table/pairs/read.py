"""A long table: one row for each origin and destination, and perhaps scenario."""

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import as_coordinates
from hubroute.core.util.answers import yes_or_no
from hubroute.core.util.labels import counted, fold
from hubroute.core.util.machine import require_network_fits
from hubroute.io.shape import Edges, Table
from hubroute.io.table.columns import note_unused
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.header import body_rows, unit_in, words
from hubroute.io.table.matrix import bad_value
from hubroute.io.table.numbers import Cell
from hubroute.io.table.pairs.ends import Ends
from hubroute.io.table.pairs.roles import PairColumns, day_in, marks_two_way
from hubroute.io.table.pairs.spelling import check_case_and_accents, check_slips
from hubroute.io.table.points import degrees
from hubroute.io.table.sites import Side, with_sites

# Whether a road may be driven forwards and backwards, as OpenStreetMap and its extracts say.
_FORWARDS, _BACKWARDS, _BOTH = (True, False), (False, True), (True, True)
_WAYS = {
    **dict.fromkeys(["ft", "forward"], _FORWARDS),
    **dict.fromkeys(["b", "both", "2", "unknown"], _BOTH),
    **dict.fromkeys(["-1", "reverse", "reversed", "tf", "backward"], _BACKWARDS),
}
# OSMnx writes no units, and QNEAT3 leaves these columns empty where there is no path.
_OSMNX_UNITS = {"travel_time": "s", "length": "m"}
_QNEAT_COSTS = (["total", "cost"], ["network", "cost"])


def read_pairs(grid: Grid, ends: Ends) -> Table:
    hints, header = grid.hints, ends.header
    rows = body_rows(grid, header, [ends.origin[0], ends.destination[0]])
    if not len(rows):
        raise InputError("there are no rows under its header. Add one for each pair.")
    nodes, origins, destinations, coordinates = _places(grid, ends, rows)
    columns = PairColumns(grid, ends, rows)
    scenario = weight = oneway = None
    if hints.holds_volumes:
        scenario = columns.scenario_of_volumes()
    else:
        scenario, weight = columns.scenario(origins * len(nodes) + destinations)
        oneway = columns.direction()
        check_case_and_accents(nodes, grid.notes)
    reverse = None
    if hints.holds_volumes:
        column = columns.volumes()
    else:
        column = columns.values()
        reverse = columns.reverse_of(column)
    days, labels = np.zeros(len(rows), int), ["nominal"]
    if scenario is not None:
        days, labels = _scenarios(grid, rows, scenario)
    require_network_fits(0 if hints.shortest_paths else len(nodes), len(labels))

    def measure(column: int) -> tuple[np.ndarray, str]:
        cells, heading = grid.cells[rows, column], columns.heading[column]
        values, unit = grid.measures(cells, heading)
        if hints.holds_volumes:
            grid.fill_blanks(cells, values)
        else:
            values[(origins == destinations) & ~(values > 0)] = 0
            grid.unlink(cells, values, if_empty=column == reverse or words(heading) in _QNEAT_COSTS)
        if reverse is not None:  # As pgRouting has it, a negative cost closes that direction.
            values[values < 0] = np.inf
        for k in np.flatnonzero(~(values >= 0))[:1]:
            pair = f"from {nodes[origins[k]]!r} to {nodes[destinations[k]]!r}"
            pair += f" in scenario {labels[days[k]]!r}" if scenario is not None else ""
            raise bad_value(grid, grid.place(rows[k], column), pair, cells[k], values[k])
        return values, unit or unit_in(heading) or _unit_below(grid, header, rows, column)

    given, unit = np.ones(len(rows)), ""
    shape = "a table of pairs, each row of which counts as one"
    if column is not None:
        given, unit = measure(column)
        shape = f"a table of pairs, with values from column {columns.title(column)}"
        if {"u", "v", "osmid"} <= set(map(fold, columns.heading)) and hints.unit is None:
            unit = unit or _OSMNX_UNITS.get(fold(columns.heading[column]), "")
    weights = None if weight is None else _weights(grid, rows, weight, days, labels)
    table = Table(shape, given, nodes, unit, tuple(labels), weights, coordinates)
    table = table._replace(edges=Edges(days, origins, destinations))
    table = table._replace(is_ordered=coordinates is not None)
    if hints.holds_volumes:
        table = _added_up(table, grid.notes)
    else:
        back = None if reverse is None else measure(reverse)[0]
        ways = None if oneway is None else _ways(grid, rows, oneway, columns.heading[oneway])
        if not hints.shortest_paths:
            _check_rows(table, grid, rows)
        table = _with_ways_back(table, back, ways, grid)
        if not hints.shortest_paths:
            if hints.sites_in and not np.isin(origins, destinations).any():
                sides = (
                    Side([nodes[i] for i in pd.unique(at)], columns.heading[end[0]])
                    for at, end in ((origins, ends.origin), (destinations, ends.destination))
                )
                table = with_sites(table, grid, *sides)
            table = _completed(table, grid)
    note_unused(grid, header, columns.used)
    return table


def _places(
    grid: Grid, ends: Ends, rows: np.ndarray
) -> tuple[list[str], np.ndarray, np.ndarray, pd.DataFrame | None]:
    """The nodes, each row's two ends among them, and the coordinates if those name the nodes."""
    if len(ends.origin) == 1:
        names = [_labels(grid, rows, end[0]) for end in (ends.origin, ends.destination)]
        codes, found = pd.factorize(np.array(names, dtype=object).T.ravel())
        return found.tolist(), codes[0::2], codes[1::2], None
    points = degrees(grid, grid.cells[:, [*ends.origin, *ends.destination]][rows])
    codes, found = pd.factorize(points.reshape(-1, 2) @ np.array([1, 1j]), use_na_sentinel=False)
    nodes = [f"{place.real:.10g}, {place.imag:.10g}" for place in found]
    places = pd.DataFrame({"lat": found.real, "lon": found.imag}, nodes)
    return nodes, codes[0::2], codes[1::2], as_coordinates(places, places.index)


def _ways(grid: Grid, rows: np.ndarray, column: int, heading: Cell) -> np.ndarray:
    """For each row, whether it holds forwards and backwards."""
    codes, found = pd.factorize(np.array([fold(x) for x in grid.labels(rows, column)], object))
    # T and F are true and false, unless there is a B: Geofabrik's F is forwards, and its T back.
    known = dict(_WAYS)
    by_answer, kind = {True: _FORWARDS, False: _BOTH}, "one-way"
    if "b" in found:
        known |= {"f": _FORWARDS, "t": _BACKWARDS}
    if marks_two_way(heading):
        known = {}
        by_answer, kind = {True: _BOTH, False: _FORWARDS}, "two-way"
        found = np.array([word or "(blank)" for word in found])
    answers = {word: yes_or_no(word) for word in found}
    known = {word: by_answer[x] for word, x in answers.items() if x is not None} | known
    for k in (k for k, word in enumerate(found) if word not in known):
        place = grid.place(rows[np.argmax(codes == k)], column)
        raise InputError(f"{place}: is {found[k]!r} a {kind} road? Write yes or no.")
    return np.array([known[word] for word in found])[codes]


def _with_ways_back(
    table: Table, back: np.ndarray | None, ways: np.ndarray | None, grid: Grid
) -> Table:
    """Add each row's way back, where it has one and no row of its own gives it."""
    assert table.edges is not None
    (day, origin, destination), values, count = table.edges, table.values, len(table.nodes)
    there, returns = (
        (day * count + a) * count + b for a, b in ((origin, destination), (destination, origin))
    )
    is_loop = origin == destination
    has_return = np.isin(returns, there) & ~is_loop
    if back is not None or ways is not None:
        ways = np.ones((len(day), 2), bool) if ways is None else ways
        back, values = values if back is None else back, np.where(ways[:, 0], values, np.inf)
        # Parallel roads each count, so in a list of roads a row of its own displaces nothing.
        is_added = ways[:, 1] & ~is_loop & (~has_return | (back is not table.values))
        is_added &= grid.hints.shortest_paths | ~has_return
        one_way = (np.isfinite(values) != (ways[:, 1] & np.isfinite(back))).sum()
        grid.notes.append(f"It marks {counted(int(one_way), 'road')} as one-way.")
    elif has_return.any():
        if grid.hints.shortest_paths and (lone := int((~has_return & ~is_loop).sum())):
            grid.notes.append(f"{counted(lone, 'road')} given one way only: read as one-way.")
        return table
    else:
        grid.notes.append("No pair is given both ways, so each holds both ways.")
        back, is_added = values, ~is_loop
    parts = (day, day), (origin, destination), (destination, origin)
    edges = Edges(*(np.r_[own, other[is_added]] for own, other in parts))
    return table._replace(values=np.r_[values, back[is_added]], edges=edges)


def _as_matrices(table: Table) -> np.ndarray:
    """NaN where no row gives the pair."""
    assert table.edges is not None
    values = np.full((len(table.scenarios), len(table.nodes), len(table.nodes)), np.nan)
    values[table.edges] = table.values
    return values


def _check_rows(table: Table, grid: Grid, rows: np.ndarray) -> None:
    assert table.edges is not None
    values, (_, origins, destinations) = _as_matrices(table), table.edges
    is_clash = (values[table.edges] != table.values) & (origins != destinations)
    for k in np.flatnonzero(is_clash)[:1]:
        pairs = np.array(table.edges)
        other = np.flatnonzero((pairs[:, k] == pairs.T).all(axis=1))[-1]
        raise InputError(
            f"lines {grid.lines[rows[k]]} and {grid.lines[rows[other]]} give "
            f"{table.nodes[origins[k]]!r} to {table.nodes[destinations[k]]!r} twice, as "
            f"{table.values[k]:g} and {table.values[other]:g}. Keep one, or tell them apart in a "
            "column named scenario, or in one that --scenario-column names."
        )
    if grid.hints.no_link is None:
        check_slips(table.nodes, ~np.isnan(values))


def _completed(table: Table, grid: Grid) -> Table:
    values = _as_matrices(table)
    is_expected = ~np.eye(len(table.nodes), dtype=bool)
    if table.options:
        is_site = np.isin(table.nodes, table.options["sites"])
        is_expected = is_site[:, None] != is_site
    if missing := int((np.isnan(values) & is_expected).sum()):
        grid.notes.append(
            f"{counted(missing, 'pair')} left out, counting each direction: read as no link."
        )
    return table._replace(values=np.where(np.isnan(values), np.inf, values), edges=None)


def _added_up(table: Table, notes: list[str]) -> Table:
    assert table.edges is not None
    count = len(table.nodes)
    pairs = (table.edges.day * count + table.edges.origin) * count + table.edges.destination
    if (distinct := len(pd.unique(pairs))) < len(pairs):
        notes.append(f"Its {len(pairs):,} rows are added up into {counted(distinct, 'pair')}.")
    volumes = np.bincount(pairs, table.values, len(table.scenarios) * count**2).reshape(
        -1, count, count
    )
    return table._replace(values=volumes, edges=None)


def _unit_below(grid: Grid, header: int, rows: np.ndarray, column: int) -> str:
    """In a row of units, between the header and the values."""
    return unit_in(grid.cells[header + 1, column]) if rows[0] > header + 1 >= 1 else ""


def _scenarios(grid: Grid, rows: np.ndarray, column: int) -> tuple[np.ndarray, list[str]]:
    """In the file's order; but hours or days that the user has pointed to, in their own."""
    given = _labels(grid, rows, column)
    if grid.hints.holds_volumes:  # A log may give the moment of each shipment.
        given = list(map(day_in, given))
    days, found = pd.factorize(np.array(given, dtype=object))
    labels = found.tolist()
    if grid.hints.scenario_column is None and grid.hints.role("scenario") is None:
        return days, labels
    order = sorted(range(len(labels)), key=lambda i: (len(labels[i]), labels[i]))
    if not all(label[0].isdecimal() for label in labels):
        return days, labels
    return np.argsort(order)[days], [labels[i] for i in order]


def _labels(grid: Grid, rows: np.ndarray, column: int) -> list[str]:
    labels = grid.labels(rows, column)
    if "" in labels:
        raise InputError(
            f"{grid.place(rows[labels.index('')], column)} is empty. Fill in the name."
        )
    return labels


def _weights(
    grid: Grid, rows: np.ndarray, column: int, days: np.ndarray, labels: list[str]
) -> np.ndarray:
    cells = grid.cells[rows, column]
    is_percent = np.array([as_label(cell).endswith("%") for cell in cells])
    cells[is_percent] = [cell.rstrip("% ") for cell in cells[is_percent]]
    given = pd.Series(grid.numbers(cells).values / np.where(is_percent, 100, 1)).groupby(days)
    for day in np.flatnonzero(given.nunique() != 1)[:1]:
        raise InputError(f"scenario {labels[day]!r} needs one weight, the same on all its rows.")
    return given.max().to_numpy()

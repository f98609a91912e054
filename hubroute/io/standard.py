"""The sheets and columns of the standard workbook, and the settings that their names stand for."""

import difflib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold
from hubroute.io.files import blaming, read_bytes
from hubroute.io.hints import Hints
from hubroute.io.settings import Setting
from hubroute.io.table.columns import header_with
from hubroute.io.table.grid import EmptyTable, Grid, as_label, read_grid
from hubroute.io.table.workbook import sheet_names

_ALIKE = 0.74  # Two letters that are swapped in a word of four are this alike.


class Column(NamedTuple):
    """One column of a sheet."""

    help: str
    setting: str = ""  # The setting that takes its heading,
    sheet_setting: str = ""  # and one that then takes the name of its sheet.


class Sheet(NamedTuple):
    """One sheet. Its first column is always there."""

    setting: str  # The setting that takes its name.
    columns: dict[str, Column]


_LAT = Column("Latitude in degrees, for the map.")
_LON = Column("Longitude in degrees, for the map.")
SHEETS = {
    "Towns": Sheet(
        "nodes-sheet",
        {
            "Town": Column(
                "A place that sends and receives parcels. Spell it alike on all sheets."
            ),
            "lat": _LAT,
            "lon": _LON,
            "Stop minutes": Column("What a van spends there, on each visit.", "stop-time"),
        },
    ),
    "Sites": Sheet(
        "sites-sheet",
        {
            "Site": Column("A place for a hub. With a town's name, that town may be the hub."),
            "lat": _LAT,
            "lon": _LON,
            "Status": Column(
                "open: it must be a hub. closed: it may not be. consider: the plan decides.",
                "site-status",
            ),
            "Rent": Column("What it costs for each night that it is open.", "hub-cost"),
            "Capacity": Column("The most parcels that it handles in a night.", "hub-capacity"),
            "Parcel cost": Column("What it costs to sort one parcel there.", "parcel-cost"),
            "Sort minutes": Column("How long parcels spend there.", "sort-time"),
        },
    ),
    "Roads": Sheet(
        "sheet",
        {
            "From": Column("A town or a site. A pair that is left out has no road."),
            "To": Column("Another. If no pair is given both ways, each holds both ways."),
            "Van minutes": Column("How long a van takes.", "column"),
            "Truck minutes": Column(
                "How long a truck takes, without its breaks.",
                "truck-times-column",
                "truck-times-sheet",
            ),
            "km": Column("How far it is.", "distances-column", "distances-sheet"),
        },
    ),
    "Flows": Sheet(
        "flows-sheet",
        {
            "From": Column("The town that sends."),
            "To": Column("The town that receives, which may be the same."),
            "Parcels": Column(
                "How many in a night. A pair that is left out has none.", "flows-column"
            ),
        },
    ),
    "Fleet": Sheet(
        "van-types-sheet",
        {
            "Name": Column("A type of vehicle."),
            "Van": Column("yes, if it may collect and deliver.", "van-rows"),
            "Truck": Column("yes, if it may run between hubs.", "truck-rows", "truck-types-sheet"),
            "Capacity": Column("The parcels that it holds. A blank is no limit."),
            "Cost": Column("What it costs for each night that it runs."),
            "Hour cost": Column("What an hour of its driving costs."),
            "Km cost": Column("What a km of its driving costs."),
        },
    ),
    "Today": Sheet(
        "baseline-sheet",
        {
            "Depot": Column(
                "The hub of a route as it runs today. Clear this sheet if there is none."
            ),
            "Route": Column("Its name, which the results keep."),
            "Stop no": Column("The order of its stops, counted toward the depot."),
            "Town": Column("The town at that stop."),
            "Type": Column("Its vehicle, from Fleet. A blank is the cheapest that fits."),
        },
    ),
    "Today lanes": Sheet(
        "baseline-lanes-sheet",
        {
            "From": Column("A depot of today."),
            "To": Column("Another. A pair that is left out has trucks of its own."),
            "Via": Column("The depot at which their parcels change trucks. A blank is direct."),
        },
    ),
}


def implied_settings(path: Path) -> list[Setting]:
    """What the standard names in a workbook stand for. A sheet or column that is empty is absent.

    Other names are left alone, unless they look like a slip for one that is missing.
    """
    settings: dict[str, str] = {}
    with blaming(path):
        data = read_bytes(path)
        found = _matched(sheet_names(data), SHEETS, "its sheet")
        for name, sheet in SHEETS.items():
            grid = _grid(data, found[name]) if name in found else None
            if grid is not None:
                settings |= _of_sheet(grid, sheet)
    if "baseline-sheet" not in settings:
        settings.pop("baseline-lanes-sheet", None)
    return [Setting(name, [value], str(path)) for name, value in settings.items()]


def _grid(data: bytes, sheet: str) -> Grid | None:
    """None for a sheet with no rows under its headings."""
    try:
        grid = read_grid(data, Hints(sheet=sheet), [])
    except EmptyTable:
        return None
    if len(grid.cells) < 2:
        return None
    return grid


def _of_sheet(grid: Grid, sheet: Sheet) -> dict[str, str]:
    """The settings that one sheet stands for."""
    header = header_with(grid, list(sheet.columns))
    settings = {sheet.setting: grid.sheet}
    headings = [as_label(cell) for cell in grid.cells[max(header, 0)]]
    if fold(next(iter(sheet.columns))) not in map(fold, headings):
        return settings  # It is laid out in another way, such as a matrix.
    for name, heading in _matched(
        headings, sheet.columns, f"on {grid.sheet!r}, the column"
    ).items():
        column = sheet.columns[name]
        if (grid.cells[header + 1 :, headings.index(heading)] != "").any():
            settings |= {column.setting: heading, column.sheet_setting: grid.sheet}
    settings.pop("", None)
    return settings


def _matched(given: list[str], standard: Iterable[str], what: str) -> dict[str, str]:
    """By standard name, how it is spelt among those given, in any letter case."""
    spelt = {fold(name): name for name in given}
    found = {name: spelt.pop(fold(name)) for name in standard if fold(name) in spelt}
    for name in standard:
        alike = difflib.get_close_matches(fold(name), spelt, n=1, cutoff=_ALIKE)
        if name not in found and alike:
            raise InputError(
                f"{what} {spelt[alike[0]]!r} is not read, and there is no {name!r}. Give it that "
                "name; or if it is something else, a name less like it."
            )
    return found

"""What the user has said about a file. It wins over any guess."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from hubroute.core.errors import InputError
from hubroute.core.util import checks
from hubroute.core.util.labels import fold, suggestion
from hubroute.io.units import KM, unit_named

PAIR_ROLES = (
    "origin",
    "destination",
    "time",
    "distance",
    "scenario",
    "weight",
    "reverse",
    "oneway",
)
PLACE_ROLES = ("name", "lat", "lon", "x", "y")
STOP_ROLES = ("hub", "vehicle", "order", "node", "type")
ROLES = (*PAIR_ROLES, "volume", *PLACE_ROLES, *STOP_ROLES)
EMPTY = "empty"
ROWS = "rows"  # In place of a column of volumes: each row counts as one.
NO_COLUMN = "none"  # In place of a column of scenarios: all days are added up.
EITHER_SIDE = "either"  # The table may be one of sites and towns alone, or any other.


class Hints(NamedTuple):
    """See `read_network`."""

    speed: float | None = None
    sheet: str | int | None = None
    column: str | int | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    unit: str | None = None
    scenario_column: str | int | None = None
    shortest_paths: bool = False
    columns: Any = None  # Once checked, a heading or a number for each role.
    no_link: Any = None  # Once checked, EMPTY or a number.
    sites_in: str | None = None
    site_names: tuple[str, ...] = ()  # Any that the user has named. They have no volumes.
    holds_volumes: bool = False
    wanted: tuple[str, ...] = ()  # Sheets and columns that other readings of the file will use.

    def checked(self) -> "Hints":
        sides = ("both", "rows", "columns", "none")
        return self._replace(
            speed=None if self.speed is None else checks.number("speed", self.speed, positive=True),
            labels=self.labels and checks.choice("labels", self.labels, sides),
            decimal=self.decimal and checks.choice("decimal", self.decimal, (".", ",")),
            unit=None if self.unit is None else unit_named(self.unit),
            shortest_paths=checks.flag("shortest_paths", self.shortest_paths),
            columns=roles_in(self.columns) or None,
            no_link=_no_link(self.no_link),
            sites_in=self.sites_in
            and checks.choice("sites_in", self.sites_in, ("rows", "columns", EITHER_SIDE)),
        )

    def is_wanted(self, name: object) -> bool:
        """Whether this sheet or column is used elsewhere, and so is not left over."""
        return fold(name) in map(fold, self.wanted)

    def for_any_table(self) -> "Hints":
        """Those that hold for every file of a run, whatever it is about."""
        return Hints(decimal=self.decimal, encoding=self.encoding, wanted=self.wanted)

    def role(self, name: str) -> str | int | None:
        return (self.columns or {}).get(name)

    @property
    def value_column(self) -> str | int | None:
        """The column of a table of pairs that the user has named for its values."""
        roles = ["distance", "time"] if self.speed or self.unit in KM else ["time", "distance"]
        given = [self.column, *map(self.role, ["volume"] if self.holds_volumes else roles)]
        return next((wanted for wanted in given if wanted is not None), None)

    def names_any(self, *roles: str) -> bool:
        return any(self.role(name) is not None for name in roles)


def roles_in(given: Any, roles: Collection[str] = ROLES) -> dict[str, str | int]:
    """From a mapping, or from text such as "origin=u,destination=v"."""
    if isinstance(given, str):
        pairs: list[list[str]] = []
        for part in given.split(","):
            if "=" in part or not pairs:
                pairs.append([side.strip() for side in part.split("=", 1)])
            else:  # The heading has a comma of its own.
                pairs[-1][-1] += f",{part}"
        if all(len(pair) == 2 and all(pair) for pair in pairs):
            given = {pair[0]: pair[1] for pair in pairs}
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(x, str | int) for x in given.values()):
        raise InputError(
            f"`columns` gives each role a column, as in origin=u,destination=v; got {given!r}."
        )
    for role in given:
        if fold(role) not in roles:
            raise InputError(f"`columns`: there is no role {role!r}. {suggestion(role, roles)}")
    return {fold(role): column for role, column in given.items()}


def _no_link(given: Any) -> float | str | None:
    if given is None or fold(given) in (EMPTY, "", "blank", "nan"):
        return None if given is None else EMPTY
    try:
        if not isinstance(given, bool) and not math.isnan(number := float(given)):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"`no_link` takes a number, such as 0 or 9999, or 'empty'; got {given!r}.")

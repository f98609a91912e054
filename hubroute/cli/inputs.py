"""Options that say how to read the files."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubroute.cli.groups import panel
from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.messages import for_command
from hubroute.core.options import flag_of
from hubroute.core.util import checks

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from hubroute import Network
    from hubroute.io.table.nodes import NodeTable

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A file, or cab10, cab25, turkey16 or turkey81.")
]
_reading = panel("Reading")
_ENDS = ("origin", "destination")


@dataclass
class Reading:
    speed: Annotated[
        float | None, _reading("Turn distances into minutes: km, or miles, an hour.", metavar="X")
    ] = None
    unit: Annotated[
        str | None, _reading("seconds, minutes, hours, m, km or miles.", metavar="NAME")
    ] = None
    shortest_paths: Annotated[
        bool, _reading("The file lists roads: take the quickest paths.", "--shortest-paths")
    ] = False
    scenario_column: Annotated[
        str | None, _reading("Make a scenario of each value in this column.", metavar="COLUMN")
    ] = None
    first: Annotated[int | None, _reading("Keep only the first N nodes.", metavar="N")] = None
    nodes: Annotated[
        str | None, _reading("A row for each node: its place, and any COLUMN.", metavar="FILE")
    ] = None
    sheet: Annotated[str | None, _reading("A workbook's sheet, by name or number.")] = None
    column: Annotated[str | None, _reading("The column of values, by name or number.")] = None
    columns: Annotated[
        str | None,
        _reading("Columns by role, as origin=u,destination=v,time=secs.", metavar="ROLES"),
    ] = None
    no_link: Annotated[
        str | None, _reading("What stands for no road: 0, 9999, or empty.", metavar="VALUE")
    ] = None
    labels: Annotated[str | None, _reading("A matrix's labels: both, rows, columns, none.")] = None
    sites_in: Annotated[
        str | None,
        _reading("It has only site-to-town times: the sites are rows or columns.", metavar="SIDE"),
    ] = None
    decimal: Annotated[str | None, _reading("The decimal mark: . or ,")] = None
    encoding: Annotated[str | None, _reading("A text file's encoding, such as cp1254.")] = None

    def __post_init__(self) -> None:
        self._whole: Network | None = None
        self._own_columns: pd.DataFrame | None = None
        self._places: NodeTable | None = None
        self._ends_are_for_flows = False
        self.stated: dict[str, Any] = {}  # Arguments of `Problem` that the source states.

    @property
    def has_only_site_times(self) -> bool:
        """Whether the source that was read gives only the times between sites and towns."""
        from hubroute.core.problem.network import origin_of

        return bool(self.stated) and "sites_in" in origin_of(self._whole).get("reading", ())  # type: ignore[arg-type]

    def roles(self, among: Collection[str]) -> dict[str, Any]:
        from hubroute.io.hints import roles_in

        return {role: name for role, name in roles_in(self.columns).items() if role in among}

    def _hints(self, other_roles: Collection[str]) -> dict[str, Any]:
        """Those that were given, and that say how to read the source."""
        from hubroute.io.hints import ROLES

        names = {field.name for field in fields(self)} - {"first", "nodes"}
        given = {name: getattr(self, name) for name in sorted(names)}
        given["columns"] = self.roles(set(ROLES) - set(other_roles)) or None
        return {name: x for name, x in given.items() if x is not None and x is not False}

    def network(
        self,
        source: str,
        *,
        quiet: bool = False,
        before: dict[str, Any] | None = None,
        wanted: Collection[str] = (),
        other_roles: Collection[str] = (),
        may_be: dict[str, Any] | None = None,
    ) -> "Network":
        """`before` says how the source was read for a plan, and flags override it.

        `wanted` are the columns that flags name, and `other_roles` those that other files have.
        `may_be` are hints that follow from the problem, and hold only where none is given.
        """
        known = {name: value for name, value in (before or {}).items() if name in vars(self)}
        known = {**(may_be or {}), **known}
        try:
            network = self._read(source, known, self._hints(other_roles), wanted)
        except InputError:
            if "volume" not in other_roles or not self.roles(_ENDS):
                raise
            network = self._read(source, known, self._hints([*other_roles, *_ENDS]), wanted)
            self._ends_are_for_flows = True
        for note in () if quiet else network.notes:
            print(for_command(note), file=sys.stderr)
        self._whole = network
        if self.first is None:
            return network
        if checks.whole("--first", self.first) > len(network.nodes):
            raise InputError(
                f"--first is {self.first}, but there are only {len(network.nodes)} nodes."
            )
        if self.stated:
            raise InputError("This file says which nodes are sites, so leave --first out.")
        return network.select(network.nodes[: self.first])

    def _read(
        self, source: str, known: dict[str, Any], hints: dict[str, Any], wanted: Collection[str]
    ) -> "Network":
        from hubroute import datasets
        from hubroute.io.hints import PLACE_ROLES
        from hubroute.io.read import read_source, with_nodes

        if Path(source).is_file() or not (source in datasets.names() or source.isalnum()):
            network, self._own_columns, self._places, self.stated = read_source(
                source, self.nodes, wanted, **{**known, **hints}
            )
            return network
        network = datasets.load(source)
        if self.nodes is not None and set(hints.get("columns", ())) <= set(PLACE_ROLES):
            hints.pop("columns", None)
        for name in hints:
            raise InputError(
                f"{source} is built in, and in minutes already. Leave out {flag_of(name)}."
            )
        if self.nodes is not None:
            network, self._places = with_nodes(network, self.nodes, self.roles(PLACE_ROLES), wanted)
        return network

    def beside(self, network: "Network", wanted: Collection[str]) -> "Network":
        """A plan's own network, for which only a table of nodes may be given."""
        from hubroute.io.hints import PLACE_ROLES, STOP_ROLES
        from hubroute.io.read import with_nodes

        for name in self._hints([*PLACE_ROLES, *STOP_ROLES, *_ENDS, "volume"]):
            raise InputError(
                f"{flag_of(name)} says how to read a SOURCE. Name one, or leave it out."
            )
        if self.nodes is None:
            return network
        network, self._places = with_nodes(network, self.nodes, self.roles(PLACE_ROLES), wanted)
        return network

    def places(self, flag: str, name: str) -> "NodeTable":
        from hubroute.io.hints import PLACE_ROLES, Hints
        from hubroute.io.table.nodes import NodeTable

        if self._places is None and self.nodes is not None:
            self._places = NodeTable.read(self.nodes, Hints(columns=self.roles(PLACE_ROLES)))
        if self._places is None:
            own = self._own_columns
            known = (
                "" if own is None or not own.size else f" The file has {', '.join(map(repr, own))}."
            )
            raise InputError(
                f"{flag} is {name!r}, which is no number. If it is a column, name its file with "
                f"--nodes.{known}"
            )
        return self._places

    def has_column(self, name: str) -> bool:
        has_table = self._places is not None or self.nodes is not None
        return has_table and self.places("", name).has_column(name)

    def column_of(
        self, flag: str, name: str, network: "Network", needed: "np.ndarray | None" = None
    ) -> tuple[Any, str]:
        """Its values by node, and their unit. Only nodes that are `needed` must have one."""
        own = self._own_columns
        if own is not None and name.lower() in own and not self.has_column(name):
            return own.loc[network.nodes, name.lower()].to_numpy(), ""
        return self.places(flag, name).column(name, network.nodes, needed)

    def distances(self, path: str, network: "Network", **hints: Any) -> "pd.DataFrame":
        from hubroute.io.distances import read_distances
        from hubroute.io.hints import EITHER_SIDE, Hints

        whole = self._all_nodes(network)
        if self.has_only_site_times:
            hints.update(sites_in=EITHER_SIDE, site_names=tuple(self.stated["sites"]))
        km, notes = read_distances(path, whole, Hints(**hints), self._places)
        print(*map(for_command, notes), sep="\n", file=sys.stderr)
        return km

    def alpha(self, path: str, network: "Network", **hints: Any) -> "pd.DataFrame":
        """The trucks' times in a file, as multiples of the vans'."""
        from hubroute.io.hints import Hints
        from hubroute.io.truck_times import read_alpha

        alpha, notes = read_alpha(path, self._all_nodes(network), Hints(**hints), self._places)
        print(*map(for_command, notes), sep="\n", file=sys.stderr)
        return alpha

    def _all_nodes(self, network: "Network") -> "Network":
        """The network as it was read, before --first cut it down."""
        if self._whole is None or not network.nodes.isin(self._whole.nodes).all():
            return network
        return self._whole

    def flows(self, path: str, network: "Network", **hints: Any) -> "pd.DataFrame":
        import numpy as np

        from hubroute import read_flows

        whole = self._all_nodes(network)
        try:
            flows = read_flows(path, whole, columns=self.roles([*_ENDS, "volume"]), **hints)
        except MissingColumn:
            if self._ends_are_for_flows or not self.roles(_ENDS):
                raise
            flows = read_flows(path, whole, columns=self.roles(["volume"]), **hints)
        volumes, times = flows.to_numpy(), whole.values[0]
        with np.errstate(all="ignore"):
            is_copy = np.allclose(volumes / volumes.sum(), times / times.sum(), rtol=1e-9, atol=0)
        if is_copy and np.unique(times).size > 3:
            raise InputError(
                f"--flows {path} gives the roads' own values. Name the volumes with --flows-sheet "
                "or --flows-column."
            )
        print(*map(for_command, flows.attrs["notes"]), sep="\n", file=sys.stderr)
        return flows.loc[network.nodes, network.nodes]

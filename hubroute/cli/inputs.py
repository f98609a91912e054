"""Options that say how to read the files."""

import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubroute.cli.groups import panel
from hubroute.cli.settings import has_settings, is_file
from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.messages import for_command
from hubroute.core.options import flag_of
from hubroute.core.util import checks

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from hubroute import Network
    from hubroute.io.hints import Hints
    from hubroute.io.plans import StoredPlan
    from hubroute.io.site_table import SiteTable
    from hubroute.io.table.nodes import NodeTable

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A file, or cab10, cab25, turkey16 or turkey81.")
]
_reading = panel("Reading")
_OF_OTHER_TABLES = "first", "nodes", "nodes_sheet", "sites_table", "sites_sheet", "site_status"
_OF_ANY_TABLE = "decimal", "encoding"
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
        str | None,
        _reading("A scenario for each value in this column, of roads or flows.", metavar="COLUMN"),
    ] = None
    first: Annotated[int | None, _reading("Keep only the first N nodes.", metavar="N")] = None
    nodes: Annotated[
        str | None, _reading("A row for each node: its place, and any COLUMN.", metavar="FILE")
    ] = None
    nodes_sheet: Annotated[str | None, _reading("Its sheet, in a workbook.")] = None
    sites_table: Annotated[
        str | None, _reading("A row for each site, beside those of --nodes.", metavar="FILE")
    ] = None
    sites_sheet: Annotated[str | None, _reading("Its sheet, in a workbook.")] = None
    site_status: Annotated[
        str | None, _reading("Its column of open, closed or consider.", metavar="COLUMN")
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
        self._sites: SiteTable | None = None
        self._only_for_flows: set[str] = set()  # Roles and flags that did not fit the source.
        self.stated: dict[str, Any] = {}  # Arguments of `Problem` that the source states.
        self.plan: StoredPlan | None = None  # The source, if it is a plan's workbook.
        self.wanted: list[str] = []  # The sheets and columns that flags name.
        self.is_quiet = False
        self.notes: list[str] = []

    def tell(self, notes: Iterable[str]) -> None:
        """Keep these notes on how files were read, and unless it `is_quiet`, print the new ones."""
        for note in notes:
            if note not in self.notes and not self.is_quiet:
                print(for_command(note), file=sys.stderr)
            self.notes.append(note)

    @property
    def has_only_site_times(self) -> bool:
        """Whether the source that was read gives only the times between sites and towns."""
        from hubroute.core.problem.network import origin_of

        if not self.stated or self._whole is None or self.plan is not None:
            return False
        return "sites_in" in origin_of(self._whole).get("reading", ())

    def files(self) -> list[str | None]:
        """What has been typed where a file may be, so that no output overwrites one."""
        return [self.nodes, self.sites_table]

    def hints(self, **more: Any) -> "Hints":
        """How to read any other table of the run, with these hints of its own."""
        from hubroute.io.hints import Hints

        return Hints(
            decimal=self.decimal, encoding=self.encoding, wanted=tuple(self.wanted), **more
        )

    def site_options(self, network: "Network") -> dict[str, Any]:
        """The arguments of `Problem` that a table of sites states."""
        if self._sites is None:
            return {}
        return self._sites.options(network.nodes)

    def _read_places(self) -> "NodeTable | None":
        """The table of nodes that the flags name, with any sites."""
        from hubroute.io.hints import PLACE_ROLES
        from hubroute.io.site_table import SiteTable
        from hubroute.io.table.nodes import NodeTable

        for name, needed in (
            ("nodes_sheet", "nodes"),
            ("sites_sheet", "sites_table"),
            ("site_status", "sites_table"),
        ):
            if getattr(self, name) is not None and getattr(self, needed) is None:
                raise InputError(f"{flag_of(name)} needs {flag_of(needed)} FILE. Name the file.")
        if self.nodes is None and self.sites_table is not None:
            raise InputError(
                "A table of sites needs a table of towns. Fill in the sheet Towns, or give --nodes."
            )
        if self.nodes is None:
            return None
        columns = self.roles(PLACE_ROLES)
        towns = NodeTable.read(self.nodes, self.hints(sheet=self.nodes_sheet, columns=columns))
        if self.sites_table is None:
            return towns
        axes = {role: name for role, name in columns.items() if role != "name"}
        sites = NodeTable.read(self.sites_table, self.hints(sheet=self.sites_sheet, columns=axes))
        self._sites = SiteTable.of(towns, sites, self.site_status)
        return self._sites.places

    def _want(self, names: Collection[str]) -> None:
        """Note the sheets and columns that flags name, so that none is said to be left over."""
        own = self.nodes_sheet, self.sites_sheet, self.site_status, self.sheet, self.column
        self.wanted += [*names, *filter(None, own)]

    def roles(self, among: Collection[str]) -> dict[str, Any]:
        from hubroute.io.hints import roles_in

        return {role: name for role, name in roles_in(self.columns).items() if role in among}

    def _hints(self, other_roles: Collection[str]) -> dict[str, Any]:
        """Those that were given, and that say how to read the source."""
        from hubroute.io.hints import ROLES

        names = {field.name for field in fields(self)} - set(_OF_OTHER_TABLES)
        given = {name: getattr(self, name) for name in sorted(names)}
        given["columns"] = self.roles(set(ROLES) - set(other_roles)) or None
        if "scenario" in other_roles:
            given["scenario_column"] = None
        return {name: x for name, x in given.items() if x is not None and x is not False}

    def network(
        self,
        source: str,
        *,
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
        self._want([*wanted, *["Settings"] * has_settings(source)])
        refusals = []
        for for_flows in _parts_of(self._shared_roles() * ("volume" in other_roles)):
            try:
                network = self._read(source, known, self._hints([*other_roles, *for_flows]))
            except InputError as error:
                refusals.append(error)
            else:
                self._only_for_flows = set(for_flows)
                break
        else:
            raise refusals[-1]
        self.tell(network.notes)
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

    def _shared_roles(self) -> list[tuple[str, ...]]:
        """The groups of roles that were named, and that the roads and the flows may both have."""
        groups: list[tuple[str, ...]] = []
        if self.roles(_ENDS):
            groups.append(_ENDS)
        if self.roles(["scenario"]) or self.scenario_column is not None:
            groups.append(("scenario",))
        return groups

    def _read(self, source: str, known: dict[str, Any], hints: dict[str, Any]) -> "Network":
        """The source: a plan's workbook, another file, or a built-in network."""
        from hubroute import datasets
        from hubroute.io.hints import PLACE_ROLES
        from hubroute.io.read import read_source

        if self.sheet is None and is_plan_workbook(source):
            return self._of_plan(source)
        if Path(source).is_file() or not (source in datasets.names() or source.isalnum()):
            network, self._own_columns, self._places, self.stated = read_source(
                source, self._read_places(), self.wanted, **{**known, **hints}
            )
            return network
        network = datasets.load(source)
        if self.nodes is not None and set(hints.get("columns", ())) <= set(PLACE_ROLES):
            hints.pop("columns", None)
        for name in hints.keys() - _OF_ANY_TABLE:
            raise InputError(
                f"{source} is built in, and in minutes already. Leave out {flag_of(name)}."
            )
        return self._with_places(network)

    def _of_plan(self, source: str) -> "Network":
        """The network in a plan's workbook. Its rules are then `stated`."""
        from hubroute.io.plans import StoredPlan

        self.plan = plan = StoredPlan(source)
        if plan.network is None:
            raise InputError(
                f"{source} is a plan that was too large to keep its roads. Solve the file that it "
                f"was made from, with --baseline {source}."
            )
        network = self.beside(plan.network, (), has_flows=True)
        if plan.delays:
            network = network.with_delays(**plan.delays)
        self.stated = plan.options(network)
        return network

    def beside(self, network: "Network", wanted: Collection[str], has_flows: bool) -> "Network":
        """A plan's own network, for which only a table of nodes may be given."""
        from hubroute.io.hints import PLACE_ROLES, STOP_ROLES

        self._want(wanted)
        for_flows = ["scenario"] * has_flows
        self._only_for_flows = set(for_flows)
        hints = self._hints([*PLACE_ROLES, *STOP_ROLES, *_ENDS, "volume", *for_flows])
        for name in hints.keys() - _OF_ANY_TABLE:
            raise InputError(
                f"{flag_of(name)} says how to read a SOURCE. Name one, or leave it out."
            )
        return self._with_places(network)

    def _with_places(self, network: "Network") -> "Network":
        """A network that came from no table of roads, with any table of its nodes."""
        from hubroute.io.read import with_nodes

        self._places = self._read_places()
        if self._places is None:
            return network
        return with_nodes(network, self._places, self.wanted)

    def places(self, flag: str, name: str) -> "NodeTable":
        """The table of nodes, of which this flag names a column."""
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
        return self._places is not None and self._places.has_column(name)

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
        from hubroute.io.hints import EITHER_SIDE

        whole = self._all_nodes(network)
        if self.has_only_site_times:
            hints.update(sites_in=EITHER_SIDE, site_names=tuple(self.stated["sites"]))
        km, notes = read_distances(path, whole, self.hints(**hints), self._places)
        self.tell(notes)
        return km

    def alpha(self, path: str, network: "Network", **hints: Any) -> "pd.DataFrame":
        """The trucks' times in a file, as multiples of the vans'."""
        from hubroute.io.truck_times import read_alpha

        alpha, notes = read_alpha(path, self._all_nodes(network), self.hints(**hints), self._places)
        self.tell(notes)
        return alpha

    def _all_nodes(self, network: "Network") -> "Network":
        """The network as it was read, before --first cut it down."""
        if self._whole is None or not network.nodes.isin(self._whole.nodes).all():
            return network
        return self._whole

    def flows(self, path: str, network: "Network", **hints: Any) -> Any:
        """The volumes in a file. It gets as many of the roles that were named as it has."""
        import numpy as np

        from hubroute.io.flows import flows_in

        whole = self._all_nodes(network)
        hints["site_names"] = tuple(self.site_options(whole).get("sites", ()))
        optional = [x for x in self._shared_roles() if self._only_for_flows.isdisjoint(x)]
        for left_out in _parts_of(optional):
            roles = {*_ENDS, "volume", "scenario"} - set(left_out)
            hints["scenario_column"] = None
            if "scenario" in roles:
                hints["scenario_column"] = self.scenario_column
            try:
                given = self.hints(columns=self.roles(roles), **hints)
                flows = flows_in(path, whole, given, self._places)
                break
            except MissingColumn as error:
                refusal = error
        else:
            raise refusal
        volumes, times = flows.to_numpy(), whole.values[0]
        with np.errstate(all="ignore"):
            is_copy = np.allclose(volumes / volumes.sum(), times / times.sum(), rtol=1e-9, atol=0)
        if is_copy and np.unique(times).size > 3:
            raise InputError(
                f"--flows {path} gives the roads' own values. Name the volumes with --flows-sheet "
                "or --flows-column."
            )
        self.tell(flows.attrs["notes"])
        if flows.ndim == 3:
            return flows.sel(origin=list(network.nodes), destination=list(network.nodes))
        return flows.loc[network.nodes, network.nodes]


def is_plan_workbook(source: str) -> bool:
    """Whether it names a workbook that hubroute wrote of a plan."""
    from hubroute.io import rule_sheets
    from hubroute.io.files import blaming, read_bytes
    from hubroute.io.table.grid import is_workbook

    if not (is_file(source) and is_workbook(read_bytes(Path(source), 8))):
        return False
    with blaming(Path(source)):
        return rule_sheets.is_plan_workbook(read_bytes(Path(source)))


def _parts_of(groups: list[tuple[str, ...]]) -> Iterator[list[str]]:
    """The roles of none of these groups, then of each, and so on up to all."""
    for count in range(len(groups) + 1):
        for chosen in combinations(groups, count):
            yield [role for group in chosen for role in group]

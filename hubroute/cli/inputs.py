"""Options that describe the network and its delays."""

import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubroute.cli.groups import panel
from hubroute.cli.values import flag_of
from hubroute.core.errors import InputError
from hubroute.core.util import checks

if TYPE_CHECKING:
    from hubroute import Delays, Network

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A file, or cab10, cab25, turkey16 or turkey81.")
]
_reading, delaying = panel("Reading"), panel("Delays")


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
    labels: Annotated[str | None, _reading("A matrix's labels: both, rows, columns, none.")] = None
    decimal: Annotated[str | None, _reading("The decimal mark: . or ,")] = None
    encoding: Annotated[str | None, _reading("A text file's encoding, such as cp1254.")] = None

    def hints(self) -> dict[str, Any]:
        """Those that were given, and that say how to read the source."""
        names = {field.name for field in fields(self)} - {"first", "nodes"}
        given = {name: getattr(self, name) for name in sorted(names)}
        return {
            name: value for name, value in given.items() if value is not None and value is not False
        }

    def network(
        self, source: str, *, quiet: bool = False, before: dict[str, Any] | None = None
    ) -> "Network":
        """`before` says how the source was read for a plan. Flags override it."""
        from hubroute import datasets
        from hubroute.io.read import read_source
        from hubroute.io.table.nodes import NodeTable

        self._source, self._columns = source, None
        if not Path(source).is_file() and (source in datasets.names() or source.isalnum()):
            network = datasets.load(source)
            for name in self.hints():
                raise InputError(
                    f"{source} is built in, and in minutes already. Leave out {flag_of(name)}."
                )
            network = network if self.nodes is None else NodeTable(self.nodes).applied(network)
        else:
            known = {name: value for name, value in (before or {}).items() if name in vars(self)}
            network, self._columns = read_source(source, self.nodes, **{**known, **self.hints()})
            for note in () if quiet else network.notes:
                print(note, file=sys.stderr)
        if self.first is None:
            return network
        if checks.whole("--first", self.first) > len(network.nodes):
            raise InputError(
                f"--first is {self.first}, but there are only {len(network.nodes)} nodes."
            )
        return network.select(network.nodes[: self.first])

    def column_of(self, flag: str, name: str, network: "Network") -> tuple[Any, str]:
        """Its values by node, and their unit."""
        from hubroute.io.table.nodes import NodeTable

        own = getattr(self, "_columns", None)
        table = None if self.nodes is None else NodeTable(self.nodes)
        if own is not None and name.lower() in own and not (table and table.has_column(name)):
            return own.loc[network.nodes, name.lower()].to_numpy(), ""
        if table is None and own is not None and " as points" in network.notes[0]:
            table = NodeTable(self._source)
        if table is None:
            known = (
                f" The file has {', '.join(map(repr, own))}."
                if own is not None and own.size
                else ""
            )
            raise InputError(
                f"{flag} is {name!r}, which is no number. If it is a column, name its file with "
                f"--nodes.{known}"
            )
        return table.column(name, network.nodes)


@dataclass
class Delaying:
    delay_probability: Annotated[
        str | None, delaying("The chance that a link is late; or a file of them.", metavar="P")
    ] = None
    delay_factor: Annotated[
        str | None, delaying("A late link takes 1 + D as long; or a file of them.", metavar="D")
    ] = None
    scenarios: Annotated[int | None, delaying("How many to draw.", metavar="S")] = None
    symmetric_delays: Annotated[
        bool, delaying("Delay both directions together.", "--symmetric-delays")
    ] = False
    seed: Annotated[int, delaying("For the delays and the search.", metavar="K")] = 0

    def recipe(self, network: "Network", scenarios: int | None, seed: int) -> "Delays | None":
        from hubroute import Delays

        given = [x is not None for x in (self.delay_probability, self.delay_factor, scenarios)]
        if not any(given) and not self.symmetric_delays:
            return None
        if not all(given) or scenarios is None:
            raise InputError(
                "To draw delays, give all of --delay-probability, --delay-factor and --scenarios."
            )
        per_link = (
            number_or_matrix(x, network) for x in (self.delay_probability, self.delay_factor)
        )
        return Delays(next(per_link), next(per_link), scenarios, seed, self.symmetric_delays)

    def applied(self, network: "Network") -> "Network":
        delays = self.recipe(network, self.scenarios, self.seed)
        return network if delays is None else network.with_delays(**vars(delays))


def number_or_matrix(text: Any, network: "Network") -> Any:
    import pandas as pd

    from hubroute import read_network

    try:
        return float(text)
    except ValueError:
        if not Path(text).is_file():
            raise InputError(f"{text!r} is neither a number, such as 0.4, nor a file.") from None
    matrix = read_network(text)
    is_unlabelled = list(matrix.nodes) == list(range(1, len(matrix.nodes) + 1))
    size = len(network.nodes)
    return (
        matrix.values[0, :size, :size]
        if is_unlabelled
        else pd.DataFrame(matrix.values[0], matrix.nodes, matrix.nodes)
    )

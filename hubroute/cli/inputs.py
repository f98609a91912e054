"""Options that describe the network, its delays and the rules."""

import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubroute.cli.groups import panel
from hubroute.core import checks
from hubroute.core.errors import InputError

if TYPE_CHECKING:
    from hubroute import Delays, Network

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A file, or cab10, cab25, turkey16 or turkey81.")
]
_reading, delaying, ruling = panel("Reading"), panel("Delays"), panel("Rules")


@dataclass
class Reading:
    speed: Annotated[float | None, _reading("Turn distances into minutes.", metavar="KMH")] = None
    first: Annotated[int | None, _reading("Keep only the first N nodes.", metavar="N")] = None
    nodes: Annotated[str | None, _reading("Points, to put it on a map.", metavar="FILE")] = None
    sheet: Annotated[str | None, _reading("A workbook's sheet, by name or number.")] = None
    column: Annotated[str | None, _reading("The column of values, by name or number.")] = None
    labels: Annotated[str | None, _reading("A matrix's labels: both, rows, columns, none.")] = None
    decimal: Annotated[str | None, _reading("The decimal mark: . or ,")] = None
    encoding: Annotated[str | None, _reading("A text file's encoding, such as cp1254.")] = None

    def network(self, source: str, *, quiet: bool = False) -> "Network":
        from hubroute import datasets, read_network
        from hubroute.io.read import with_places

        hints = {name: value for name, value in vars(self).items() if name != "first"}
        is_file = Path(source).is_file()
        if not is_file and (source in datasets.names() or source.isalnum()):
            network = datasets.load(source)
            for name in (
                name for name, value in hints.items() if value is not None and name != "nodes"
            ):
                raise InputError(
                    f"{source} is built in, and in minutes already. Leave out --{name}."
                )
            network = network if self.nodes is None else with_places(network, self.nodes)
        else:
            network = read_network(source, **hints)
            for note in () if quiet else network.notes:
                print(note, file=sys.stderr)
        if self.first is None:
            return network
        if checks.whole("--first", self.first) > len(network.nodes):
            raise InputError(
                f"--first is {self.first}, but there are only {len(network.nodes)} nodes."
            )
        return network.select(network.nodes[: self.first])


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


@dataclass
class Rules:
    """Each is None unless given, so that `audit` can tell what overrides a saved plan's."""

    hubs: Annotated[int | None, ruling("How many hubs to open. Required.", metavar="P")] = None
    vehicles: Annotated[int | None, ruling("Vehicles at each hub; 1 by default.", metavar="V")] = (
        None
    )
    vehicles_at: Annotated[
        list[str] | None, ruling("Vehicles at one node. Repeat it.", metavar="NODE=V")
    ] = None
    idle_vehicles: Annotated[bool, ruling("Vehicles need not all run.", "--idle-vehicles")] = False
    alpha: Annotated[
        float | None, ruling("Scales hub-to-hub times; 1 by default.", metavar="A")
    ] = None
    fix_hub: Annotated[list[str] | None, ruling("Must be a hub. Repeat it.", metavar="NODE")] = None
    candidate: Annotated[
        list[str] | None, ruling("Only these may be hubs. Repeat it.", metavar="NODE")
    ] = None
    max_stops: Annotated[int | None, ruling("Most stops on a route.", metavar="N")] = None
    max_time: Annotated[float | None, ruling("No delivery may take longer.", metavar="T")] = None
    routes: Annotated[str | None, ruling("open (the default) or closed.")] = None
    outbound: Annotated[str | None, ruling("mirror (the default) or reverse.")] = None
    risk: Annotated[str | None, ruling("worst (the default), mean or cvar.")] = None
    tail: Annotated[float | None, ruling("The share that cvar averages; 0.1 by default.")] = None

    def options(self, network: "Network") -> dict[str, Any]:
        """Arguments for `Problem`."""
        from hubroute.core.labels import respell

        given = {field.name: getattr(self, field.name) for field in fields(self)}
        options = {
            name: value for name, value in given.items() if value is not None and value is not False
        }
        for flag, name in (("fix_hub", "fixed_hubs"), ("candidate", "candidates")):
            if typed := options.pop(flag, None):
                options[name] = respell(network.nodes, typed)
        if typed := options.pop("vehicles_at", None):
            options["vehicles"] = dict.fromkeys(network.nodes, options.get("vehicles", 1))
            for node, _, count in (text.rpartition("=") for text in typed):
                if not node or not count.isdecimal():
                    raise InputError(
                        f"--vehicles-at takes NODE=V, such as Ankara=3; got {node or count!r}."
                    )
                options["vehicles"][respell(network.nodes, [node])[0]] = int(count)
        return options

    def problem(self, network: "Network") -> Any:
        from hubroute import Problem

        if self.hubs is None:
            raise InputError("Say how many hubs to open, with --hubs.")
        return Problem(network, **self.options(network))

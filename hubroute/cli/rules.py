"""Options that describe the hubs, the fleet and a carrier's rules."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli import values
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading
from hubroute.core.errors import InputError

if TYPE_CHECKING:
    from hubroute import Costs, Network, Problem

ruling, _limiting = panel("Hubs and vehicles"), panel("Objective")
_timing, _loading = panel("Times (a number, or h:mm)"), panel("Loads and costs")
_TIMES = ("stop_time", "sort_time", "max_time", "max_route_time")
_BY_NODE = ("vehicles", "stop_time", "sort_time", "demand", "hub_capacity", "hub_cost")
_COSTS = ("hub_cost", "vehicle_cost", "minute_cost")
_COLUMN = "N|COLUMN"


@dataclass
class ProblemFlags:
    """Each is None unless given, so that `audit` can tell what overrides a saved plan's."""

    hubs: Annotated[
        str | None, ruling("How many to open, or a range such as 4-9. Required.", metavar="P")
    ] = None
    vehicles: Annotated[str | None, ruling("At each hub; 1 by default.", metavar=_COLUMN)] = None
    vehicles_at: Annotated[
        list[str] | None, ruling("Vehicles at one node. Repeat it.", metavar="NODE=V")
    ] = None
    idle_vehicles: Annotated[bool, ruling("Vehicles need not all run.", "--idle-vehicles")] = False
    fix_hub: Annotated[list[str] | None, ruling("Must be a hub. Repeat it.", metavar="NODE")] = None
    candidate: Annotated[
        list[str] | None, ruling("Only these may be hubs. Repeat it.", metavar="NODE")
    ] = None
    routes: Annotated[str | None, ruling("open (the default) or closed.", metavar="KIND")] = None
    outbound: Annotated[str | None, ruling("mirror (the default) or reverse.", metavar="KIND")] = (
        None
    )
    reroute: Annotated[
        bool | None, ruling("Routes adapt to each scenario (the default), or are one timetable.")
    ] = None
    alpha: Annotated[
        float | None, _timing("Scales hub-to-hub times; 1 by default.", metavar="A")
    ] = None
    stop_time: Annotated[str | None, _timing("Spent at each stop.", metavar="T|COLUMN")] = None
    sort_time: Annotated[str | None, _timing("Spent at each hub.", metavar="T|COLUMN")] = None
    max_time: Annotated[str | None, _timing("No delivery may take longer.", metavar="T")] = None
    max_route_time: Annotated[str | None, _timing("A driver's shift.", metavar="T")] = None
    max_stops: Annotated[int | None, _loading("Most stops on a route.", metavar="N")] = None
    demand: Annotated[str | None, _loading("What each node sends.", metavar=_COLUMN)] = None
    capacity: Annotated[float | None, _loading("What a vehicle carries.", metavar="N")] = None
    hub_capacity: Annotated[str | None, _loading("What a hub handles.", metavar=_COLUMN)] = None
    hub_cost: Annotated[str | None, _loading("Of an open hub.", metavar=_COLUMN)] = None
    vehicle_cost: Annotated[float | None, _loading("Of a route that runs.", metavar="N")] = None
    minute_cost: Annotated[float | None, _loading("Of a minute's driving.", metavar="N")] = None
    max_cost: Annotated[float | None, _loading("No scenario may cost more.", metavar="N")] = None
    minimize: Annotated[str | None, _limiting("time (the default) or cost.", metavar="WHAT")] = None
    risk: Annotated[
        str | None, _limiting("Over scenarios: worst (the default), mean or cvar.", metavar="KIND")
    ] = None
    tail: Annotated[
        float | None, _limiting("The share that cvar averages; 0.1 by default.", metavar="SHARE")
    ] = None

    def given(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None and (value or name != "idle_vehicles")
        }

    def options(
        self, network: "Network", reading: Reading, costs: "Costs | None" = None
    ) -> dict[str, Any]:
        """Arguments for `Problem`. Flags for costs change only their own part of `costs`."""
        from hubroute import Costs
        from hubroute.core.util.labels import respell

        options = self.given()
        for name in options.keys() & {*_TIMES, *_BY_NODE}:
            options[name] = _amount(name, options[name], network, reading)
        if self.hubs is not None:
            options["hubs"] = values.count_or_range(self.hubs)
        if prices := {name[:-5]: options.pop(name) for name in _COSTS if name in options}:
            options["costs"] = replace(costs or Costs(), **prices)
        for flag, name in (("fix_hub", "fixed_hubs"), ("candidate", "candidates")):
            if typed := options.pop(flag, None):
                options[name] = respell(network.nodes, typed)
        if typed := options.pop("vehicles_at", None):
            options["vehicles"] = _fleets(options.get("vehicles", 1), typed, network)
        return options

    def problem(self, network: "Network", reading: Reading) -> "Problem":
        from hubroute import Problem

        if self.hubs is None:
            raise InputError("Say how many hubs to open, with --hubs.")
        return Problem(network, **self.options(network, reading))


def _amount(name: str, text: str, network: "Network", reading: Reading) -> Any:
    from hubroute.core.util.durations import as_time, span_of

    flag = values.flag_of(name)
    if name in _BY_NODE and values.number_or_span(text) is None:
        column, unit = reading.column_of(flag, text, network)
        if name in _TIMES and (span := span_of(unit)):
            column = column * as_time(flag, span, network.unit)
        return dict(zip(network.nodes, column.tolist(), strict=True))
    value = values.time(flag, text)
    if isinstance(value, timedelta) and name not in _TIMES:
        raise InputError(f"{flag} takes a number or a column, not a time; got {text!r}.")
    return as_time(flag, value, network.unit)


def _fleets(usual: Any, typed: list[str], network: "Network") -> dict[Any, int]:
    from hubroute.core.util.labels import respell

    fleets = usual if isinstance(usual, dict) else dict.fromkeys(network.nodes, usual)
    for node, _, count in (text.rpartition("=") for text in typed):
        if not node or not count.isdecimal():
            raise InputError(
                f"--vehicles-at takes NODE=V, such as Ankara=3; got {node or count!r}."
            )
        fleets[respell(network.nodes, [node])[0]] = int(count)
    return fleets

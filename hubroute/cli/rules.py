"""Options that describe the hubs, the fleet and a carrier's rules."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli import values
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading
from hubroute.core.errors import InputError, warn

if TYPE_CHECKING:
    from hubroute import Costs, Network, Problem

ruling, _limiting = panel("Hubs and vans"), panel("Objective")
_timing, _loading = panel("Times (a number, or h:mm)"), panel("Loads and costs")
_parcels = panel("Parcels, trucks and a deadline")
_LIMITS = ("max_time", "max_route_time", "due")
_TIMES = ("stop_time", "sort_time", *_LIMITS)
# With what stands for a blank at a town that cannot be a hub.
_OF_HUBS = {"vehicles": 1, "sort_time": 0.0, "hub_capacity": math.inf, "hub_cost": 0.0}
_BY_NODE = ("stop_time", "demand", *_OF_HUBS)
_COSTS = ("hub", "vehicle", "minute", "delivery_minute", "truck", "truck_minute")
_COLUMN = "N|COLUMN"


@dataclass
class ProblemFlags:
    """Each is None unless given, so that `audit` can tell what overrides a saved plan's."""

    hubs: Annotated[
        str | None, ruling("How many to open, or a range such as 4-9. Required.", metavar="P")
    ] = None
    vehicles: Annotated[str | None, ruling("Vans at each hub; 1 by default.", metavar=_COLUMN)] = (
        None
    )
    vehicles_at: Annotated[
        list[str] | None, ruling("Vans at one town. Repeat it.", metavar="TOWN=V")
    ] = None
    idle_vehicles: Annotated[bool, ruling("Vans need not all run.", "--idle-vehicles")] = False
    fix_hub: Annotated[list[str] | None, ruling("Must be hubs.", metavar="A,B|COLUMN")] = None
    candidate: Annotated[
        list[str] | None, ruling("Only these may be hubs.", metavar="A,B|COLUMN")
    ] = None
    routes: Annotated[
        str | None, ruling("open (the default), closed or direct.", metavar="KIND")
    ] = None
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
    max_route_time: Annotated[
        str | None, _timing("The shift: the most that each leg may take.", metavar="T")
    ] = None
    max_stops: Annotated[int | None, _loading("Most stops on a route.", metavar="N")] = None
    demand: Annotated[str | None, _loading("What each town sends.", metavar=_COLUMN)] = None
    capacity: Annotated[float | None, _loading("What a van carries.", metavar="N")] = None
    hub_capacity: Annotated[str | None, _loading("What a hub handles.", metavar=_COLUMN)] = None
    hub_cost: Annotated[str | None, _loading("Of an open hub.", metavar=_COLUMN)] = None
    vehicle_cost: Annotated[float | None, _loading("Of a van that runs.", metavar="N")] = None
    minute_cost: Annotated[float | None, _loading("Of a minute's collecting.", metavar="N")] = None
    delivery_minute_cost: Annotated[
        float | None, _loading("Of a minute's delivering.", metavar="N")
    ] = None
    truck_cost: Annotated[float | None, _loading("Of a truck that runs.", metavar="N")] = None
    truck_minute_cost: Annotated[float | None, _loading("Of a truck's minute.", metavar="N")] = None
    max_cost: Annotated[float | None, _loading("No scenario may cost more.", metavar="N")] = None
    flows: Annotated[
        str | None, _parcels("Who sends what to whom.", metavar="FILE|proportional")
    ] = None
    flows_sheet: Annotated[str | None, _parcels("Their sheet, in a workbook.")] = None
    flows_column: Annotated[str | None, _parcels("Their column, in a table of pairs.")] = None
    truck_capacity: Annotated[float | None, _parcels("What a truck carries.", metavar="N")] = None
    start: Annotated[
        str | None, _parcels("When collection starts, such as 18:00.", metavar="H:MM")
    ] = None
    due: Annotated[
        str | None, _parcels('The deadline: 16:00 after the start, or "day 2 10:00".', metavar="T")
    ] = None
    min_on_time: Annotated[
        str | None, _parcels("The least share on time, as 0.9 or 90%.", metavar="SHARE")
    ] = None
    minimize: Annotated[
        str | None, _limiting("time (the default), cost or late.", metavar="WHAT")
    ] = None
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

    def network(
        self, source: str, reading: Reading, other_roles: Collection[str] = (), **how: Any
    ) -> "Network":
        wanted = [*self.column_names(), *how.pop("wanted", ())]
        other_roles = [*other_roles, *["volume"] * self._has_flows_file()]
        return reading.network(source, wanted=wanted, other_roles=other_roles, **how)

    def column_names(self) -> list[str]:
        """What has been typed where a column may be."""
        typed = [getattr(self, name) for name in _BY_NODE]
        return [*filter(None, typed), *(self.fix_hub or ()), *(self.candidate or ())]

    def _has_flows_file(self) -> bool:
        return self.flows not in (None, "proportional")

    def refuse_idle_start(self) -> None:
        """For commands that show no clock."""
        if self.start is not None and values.day_and_time(self.due or "") is None:
            raise InputError(
                'Here --start only serves a --due such as "day 2 10:00". Leave it out.'
            )

    def options(
        self, network: "Network", reading: Reading, costs: "Costs | None" = None
    ) -> dict[str, Any]:
        """Arguments for `Problem`. Flags for costs change only their own part of `costs`."""
        from hubroute import Costs

        options = self.given()
        options.pop("start", None)
        for flag, name in (("fix_hub", "fixed_hubs"), ("candidate", "candidates")):
            if typed := options.pop(flag, None):
                options[name] = towns(values.flag_of(flag), typed, network, reading)
        if (moment := values.day_and_time(self.due or "")) is not None:
            options["due"] = _after_start(moment, self.start, network)
        sites = [*options.get("candidates", network.nodes), *options.get("fixed_hubs", ())]
        self.blanks: dict[str, list[Any]] = {}
        for name in sorted(options.keys() & {*_TIMES, *_BY_NODE}):
            if isinstance(options[name], str):
                options[name] = self._amount(name, network, reading, sites)
        if self.hubs is not None:
            options["hubs"] = values.count_or_range(self.hubs)
        if self.min_on_time is not None:
            options["min_on_time"] = values.share("--min-on-time", self.min_on_time)
        if prices := {x: options.pop(f"{x}_cost") for x in _COSTS if f"{x}_cost" in options}:
            options["costs"] = replace(costs or Costs(), **prices)
        if typed := options.pop("vehicles_at", None):
            options["vehicles"] = _fleets(options.get("vehicles", 1), typed, network)
        how = {x: options.pop(f"flows_{x}") for x in ("sheet", "column") if f"flows_{x}" in options}
        if self._has_flows_file():
            options["flows"] = reading.flows(options["flows"], network, **how)
        elif how:
            raise InputError(f"--flows-{next(iter(how))} needs --flows FILE. Name the file.")
        return options

    def warn_of_blanks(self, hubs: Collection[Any]) -> None:
        """A baseline may have a hub that is no candidate."""
        for column, blank in self.blanks.items():
            if names := ", ".join(repr(hub) for hub in hubs if hub in blank):
                warn(f"The baseline's hub {names} has no {column!r}, which flatters it. Give one.")

    def problem(self, network: "Network", reading: Reading) -> "Problem":
        from hubroute import Problem

        if self.hubs is None:
            raise InputError("Say how many hubs to open, with --hubs.")
        return Problem(network, **self.options(network, reading))

    def _amount(self, name: str, network: "Network", reading: Reading, sites: list[Any]) -> Any:
        import numpy as np

        from hubroute.core.util.durations import as_time, span_of

        flag, text = values.flag_of(name), getattr(self, name)
        if name in _BY_NODE and values.number_or_span(text) is None:
            needed = network.nodes.isin(sites) if name in _OF_HUBS else None
            column, unit = reading.column_of(flag, text, network, needed)
            if name in _TIMES and (span := span_of(unit)):
                column = column * as_time(flag, span, network.unit)
            self.blanks[text] = list(network.nodes[np.isnan(column)])
            column = np.where(np.isnan(column), _OF_HUBS.get(name, 0), column)
            return dict(zip(network.nodes, column.tolist(), strict=True))
        value = values.time(flag, text)
        if isinstance(value, timedelta) and name not in _TIMES:
            raise InputError(f"{flag} takes a number or a column, not a time; got {text!r}.")
        if name in _TIMES and isinstance(value, float):
            _doubt_hours(name, value, network)
        return as_time(flag, value, network.unit)


def towns(flag: str, typed: list[str], network: "Network", reading: Reading | None) -> list[Any]:
    """Names, with or without commas between them; or a column that marks them."""
    from hubroute.core.util.labels import locate, respell

    found: list[Any] = []
    for text in typed:
        if (whole := respell(network.nodes, [text])[0]) in network.nodes:
            found.append(whole)
        elif reading is not None and reading.has_column(text):
            found += reading.places(flag, text).marked(text, network.nodes)
        else:
            found += respell(network.nodes, [x.strip() for x in text.split(",") if x.strip()])
    locate(network.nodes, found, flag)
    return found


def _after_start(moment: timedelta, start: str | None, network: "Network") -> timedelta:
    from hubroute.core.util.durations import start_of_day

    if (seconds := start_of_day(start, network.unit)) is None:
        raise InputError("--due is a time of day, so say when collection starts, with --start.")
    if moment.total_seconds() <= seconds:
        raise InputError(f"--due is not after collection starts, at {start} on day 1. Try day 2.")
    return moment - timedelta(seconds=seconds)


def _doubt_hours(name: str, value: float, network: "Network") -> None:
    """A bare number is in the network's unit, but a planner may well have meant hours."""
    import numpy as np

    times = network.values[0]
    if (
        network.unit not in ("min", "")
        or not (links := times[np.isfinite(times) & (times > 0)]).size
    ):
        return
    usual = float(np.median(links))
    if name in _LIMITS:
        is_doubtful = 0 < value <= 72 and value < usual / 4
    else:
        is_doubtful = (
            0 < value < 3 and value < usual / 100 and (value % 1 > 0 or name == "sort_time")
        )
    if is_doubtful:
        flag, minutes = values.flag_of(name), round(value * 60)
        warn(
            f"{flag} {value:g} is taken as {value:g} minutes. If you mean hours, write "
            f"{flag} {minutes // 60}:{minutes % 60:02}."
        )


def _fleets(usual: Any, typed: list[str], network: "Network") -> dict[Any, int]:
    from hubroute.core.util.labels import respell

    fleets = usual if isinstance(usual, dict) else dict.fromkeys(network.nodes, usual)
    for node, _, count in (text.rpartition("=") for text in typed):
        if not node or not count.isdecimal():
            raise InputError(
                f"--vehicles-at takes TOWN=V, such as Ankara=3; got {node or count!r}."
            )
        fleets[respell(network.nodes, [node])[0]] = int(count)
    return fleets

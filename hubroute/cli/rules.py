"""Options that describe the hubs, the fleet and a carrier's rules."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli import values
from hubroute.cli.delays import number_or_matrix
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading
from hubroute.cli.option_flags import FLAGGED, OptionFlags
from hubroute.cli.settings import is_file
from hubroute.core.errors import InputError, warn
from hubroute.core.options import (
    ANY,
    BY_NODE,
    HUBS_AND_VANS,
    LOADS_AND_COSTS,
    PARCELS,
    PRICES,
    TIMES,
    TIMING,
    Kind,
    Option,
    flag_of,
)
from hubroute.core.util.spans import number_or_span

if TYPE_CHECKING:
    import numpy as np

    from hubroute import Network, Problem, Vehicle

ruling = panel(HUBS_AND_VANS)
_parcels = panel(PARCELS)
_costs = panel(LOADS_AND_COSTS)
_timing = panel(TIMING)
_OF_TABLES = "_sheet", "_column", "_rows"


@dataclass
class ProblemFlags(OptionFlags):
    """The flags of the options, and a few that only the command has.

    Each is None unless given, so that `audit` can tell what overrides a saved plan's.
    """

    vehicles_at: Annotated[
        list[str] | None, ruling("Vans at one town. Repeat it.", metavar="TOWN=V")
    ] = None
    volume: Annotated[
        str | None,
        _parcels(
            "Times the volumes: 1.4; or scenarios with weights, as 1:46,1.4:6.", metavar="F:W"
        ),
    ] = None
    flows_sheet: Annotated[str | None, _parcels("The flows' sheet, in a workbook.")] = None
    flows_column: Annotated[str | None, _parcels("Their column, in a table of pairs.")] = None
    distances_sheet: Annotated[str | None, _costs("The distances' sheet, in a workbook.")] = None
    distances_column: Annotated[str | None, _costs("Their column, in a table of pairs.")] = None
    truck_times: Annotated[
        str | None, _timing("The trucks' own times, in place of --alpha.", metavar="FILE")
    ] = None
    truck_times_sheet: Annotated[str | None, _timing("Their sheet, in a workbook.")] = None
    truck_times_column: Annotated[str | None, _timing("Their column, in a table of pairs.")] = None
    van_types_sheet: Annotated[str | None, ruling("Their sheet, in a workbook.")] = None
    van_rows: Annotated[
        str | None, ruling("Which rows of that table are vans.", metavar="A,B|COLUMN")
    ] = None
    truck_types_sheet: Annotated[str | None, _parcels("Their sheet, in a workbook.")] = None
    truck_rows: Annotated[
        str | None, _parcels("Which rows of that table are trucks.", metavar="A,B|COLUMN")
    ] = None
    fleet_columns: Annotated[
        str | None, ruling("Its columns, as name=Type,hour_cost=Wage.", metavar="FIELDS")
    ] = None
    start: Annotated[
        str | None, _parcels("When collection starts, such as 18:00.", metavar="H:MM")
    ] = None

    def given(self) -> dict[str, Any]:
        """What has been typed, by the names of the fields."""
        typed = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in typed.items() if value is not None}

    def _given_of(self, *kinds: Kind) -> dict[str, Any]:
        """The same, for the options of these kinds."""
        return {
            name: value
            for name, value in self.given().items()
            if name in FLAGGED and FLAGGED[name].kind in kinds
        }

    def network(
        self, source: str, reading: Reading, other_roles: Collection[str] = (), **how: Any
    ) -> "Network":
        wanted = [*self.column_names(), *how.pop("wanted", ())]
        other_roles = [*other_roles, *["volume"] * self.has_flows_file()]
        if self.routes == "direct" and self.flows is None:
            from hubroute.io.hints import EITHER_SIDE

            names = [name.strip() for text in self.sites or () for name in [text, *text.split(",")]]
            how["may_be"] = {"sites_in": EITHER_SIDE, "site_names": tuple(names)}
        return reading.network(source, wanted=wanted, other_roles=other_roles, **how)

    def column_names(self) -> list[str]:
        """What has been typed where a column or a sheet may be."""
        lists = self._given_of(Kind.NODES, Kind.SWITCH_OR_NODES).values()
        return [
            *self._given_of(*BY_NODE, Kind.NODE_BY_NODE).values(),
            *(part for texts in lists for text in texts for part in (text, text.partition("=")[0])),
            *(text for name, text in self.given().items() if name.endswith(_OF_TABLES)),
        ]

    def has_flows_file(self) -> bool:
        """Whether --flows names a file."""
        return self.flows not in (None, "proportional")

    def refuse_idle_start(self) -> None:
        """For commands that show no clock."""
        if self.start is not None and values.day_and_time(self.due or "") is None:
            raise InputError(
                'Here --start only serves a --due such as "day 2 10:00". Leave it out.'
            )

    def files(self) -> list[str | None]:
        """What has been typed where a file may be, so that no output overwrites one."""
        fleets = [*(self.van_types or ()), *(self.truck_types or ())]
        return [self.flows, self.distances, self.alpha, self.truck_times, *fleets]

    def options(
        self, network: "Network", reading: Reading, beneath: dict[str, Any]
    ) -> dict[str, Any]:
        """Arguments for `Problem`: those `beneath`, which a file states, and the flags on top.

        A flag for a price changes only its own part of the costs.
        """
        from hubroute import Costs
        from hubroute.core.problem.problem import without_derived

        beneath = {**beneath, **reading.site_options(network)}
        typed = {name: value for name, value in self.given().items() if name in FLAGGED}
        for name, texts in self._given_of(Kind.NODES).items():
            typed[name] = towns(flag_of(name), texts, network, reading)
        for name, texts in self._given_of(Kind.SWITCH_OR_NODES).items():
            typed[name] = _switch_or_towns(flag_of(name), texts, network, reading)
        if self.home_hubs is not None:
            typed["home_hubs"] = reading.places("--home-hubs", self.home_hubs).named_nodes(
                self.home_hubs, network.nodes
            )
        typed |= self._counts_and_times(network)
        lists = {**beneath, **typed}
        self.blanks: dict[str, list[Any]] = {}
        for name in sorted(self._given_of(*TIMES, *BY_NODE)):
            if isinstance(typed[name], str):
                typed[name] = self._amount(name, network, reading, lists)
        prices = {part: typed.pop(x.name) for part, x in PRICES.items() if x.name in typed}
        if prices:
            typed["costs"] = replace(beneath.get("costs") or Costs(), **prices)
        if self.vehicles_at:
            usual = typed.get("vehicles", 1)
            typed["vehicles"] = _vans_by_hub(usual, self.vehicles_at, network)
        typed |= self._from_files(network, reading)
        if typed.keys() & {"flows", "demand"} and _has_scenarios_of_volume(beneath):
            beneath = {**beneath, "weights": None}
        options = without_derived({**beneath, **typed}) | typed
        if reading.has_only_site_times:
            _check_site_table(options, reading.stated["sites"])
        return options

    def _counts_and_times(self, network: "Network") -> dict[str, Any]:
        """The options whose text has a form of its own, such as "4-9", "90%" or "day 2 10:00"."""
        options: dict[str, Any] = {}
        if self.hubs is not None:
            options["hubs"] = values.count_or_range(self.hubs)
        for name, text in self._given_of(Kind.SHARE).items():
            options[name] = values.share(flag_of(name), text)
        if self.weights is not None and not self._has_factors():
            options["weights"] = values.numbers("--weights", self.weights)
        if self.alpha is not None:
            options["alpha"] = number_or_matrix(self.alpha, network)
        if self.truck_break is not None:
            options["truck_break"] = values.two_times("--truck-break", self.truck_break)
            if isinstance(options["truck_break"][0], float):
                _doubt_break(options["truck_break"][0], network)
        moment = values.day_and_time(self.due or "")
        if moment is not None:
            options["due"] = _after_start(moment, self.start, network)
        return options

    def _from_files(self, network: "Network", reading: Reading) -> dict[str, Any]:
        """The options that have files of their own."""
        options: dict[str, Any] = {}
        readers = {"flows": reading.flows, "distances": reading.distances}
        readers["truck_times"] = reading.alpha
        for name, read in readers.items():
            how = {part: getattr(self, f"{name}_{part}") for part in ("sheet", "column")}
            how = {part: value for part, value in how.items() if value is not None}
            path = getattr(self, name)
            if path is not None and (name, path) != ("flows", "proportional"):
                options[name] = read(path, network, **how)
            elif how:
                flag = flag_of(name)
                raise InputError(f"{flag}-{next(iter(how))} needs {flag} FILE. Name the file.")
        if "truck_times" in options:
            if self.alpha is not None:
                raise InputError("--truck-times sets --alpha. Leave one of them out.")
            options["alpha"] = options.pop("truck_times")
        return options | self._fleets(reading)

    def _fleets(self, reading: Reading) -> dict[str, Any]:
        """The types of van and of truck: each from a file, or from a text that describes one."""
        from hubroute.io.fleet import FIELDS, read_vehicles, vehicle_from_text
        from hubroute.io.hints import roles_in

        options: dict[str, list[Vehicle]] = {}
        unused = {name for name in self.given() if name.endswith(("_types_sheet", "_rows"))}
        unused |= self.given().keys() & {"fleet_columns"}
        for name, texts in self._given_of(Kind.VEHICLES).items():
            options[name] = []
            sheet, rows = f"{name}_sheet", name.replace("types", "rows")
            for text in texts:
                if "=" in text and not is_file(text):
                    options[name].append(vehicle_from_text(text, name))
                    continue
                columns = roles_in(self.fleet_columns, FIELDS)
                hints = reading.hints(sheet=getattr(self, sheet), columns=columns)
                vehicles, notes = read_vehicles(text, name, hints, getattr(self, rows))
                reading.tell(notes)
                options[name] += vehicles
                unused -= {sheet, rows, "fleet_columns"}
        for name in sorted(unused):
            raise InputError(f"{flag_of(name)} needs a table of types. Name it, or leave this out.")
        return options

    def warn_of_blanks(self, hubs: Collection[Any]) -> None:
        """A baseline may have a hub that is no candidate."""
        for column, blank in self.blanks.items():
            if names := ", ".join(repr(hub) for hub in hubs if hub in blank):
                warn(f"The baseline's hub {names} has no {column!r}, which flatters it. Give one.")

    def _has_factors(self) -> bool:
        """Whether --volume makes scenarios."""
        return "," in (self.volume or "")

    def at_volume(self, problem: "Problem") -> "Problem":
        """The problem under --volume."""
        from hubroute.core.problem.variants import at_mean_volume, at_volumes

        if self.volume is None:
            return problem
        if self.volume.strip().lower() == "mean":
            return at_mean_volume(problem)
        problem = at_volumes(problem, values.weights_by_factor(self.volume))
        if self.weights is None or not self._has_factors():
            return problem
        if ":" in self.volume:
            raise InputError("--volume has weights of its own. Leave --weights out.")
        return problem.replace(weights=values.numbers("--weights", self.weights))

    def problem(self, network: "Network", reading: Reading) -> "Problem":
        """The problem that the flags state."""
        return self.at_volume(self.before_volume(network, reading))

    def before_volume(self, network: "Network", reading: Reading) -> "Problem":
        """The same with the volumes as they were given."""
        from hubroute import Problem

        options = self.options(network, reading, reading.stated)
        if "hubs" not in options:
            raise InputError("Say how many hubs to open, with --hubs.")
        return Problem(network, **options)

    def _amount(
        self, name: str, network: "Network", reading: Reading, lists: dict[str, Any]
    ) -> Any:
        """A number, a time or a column. `lists` has the options that name nodes."""
        import numpy as np

        from hubroute.core.util.durations import as_time, span_of

        option = FLAGGED[name]
        flag = flag_of(name)
        text = getattr(self, name)
        if option.kind is Kind.COUNT_BY_NODE and values.is_any(text):
            return ANY
        if option.kind in BY_NODE and number_or_span(text) is None:
            column, unit = reading.column_of(flag, text, network, _needed(option, network, lists))
            if option.kind in TIMES and (span := span_of(unit)):
                column = column * as_time(flag, span, network.unit)
            if not option.is_of_towns:
                self.blanks[text] = list(network.nodes[np.isnan(column)])
            column = np.where(np.isnan(column), option.blank_if_no_hub or 0, column)
            return dict(zip(network.nodes, column.tolist(), strict=True))
        value = values.time(flag, text)
        if isinstance(value, timedelta) and option.kind not in TIMES:
            raise InputError(f"{flag} takes a number or a column, not a time; got {text!r}.")
        if option.kind in TIMES and isinstance(value, float):
            _doubt_hours(name, value, network)
        return as_time(flag, value, network.unit)


def _has_scenarios_of_volume(options: dict[str, Any]) -> bool:
    """Whether these arguments of `Problem` have volumes by scenario, which any weights are of."""
    from hubroute.core.problem.by_scenario import ByScenario

    return any(isinstance(value, ByScenario) for value in options.values())


def _check_site_table(options: dict[str, Any], sites: list[str]) -> None:
    """Raise InputError if the problem needs times that a table of sites and towns lacks."""
    from hubroute.core.util.labels import listing

    if options.get("routes") != "direct" or options.get("flows") is not None:
        raise InputError(
            "The file has no times between towns, nor between sites. Give --routes direct and no "
            "--flows; or give a table of all places to all."
        )
    if set(options["sites"]) != set(sites):
        raise InputError(
            f"The file's sites are {listing(sites)}. Leave --sites out, and limit the choice with "
            "--candidate. If those are its towns, say so with --sites-in."
        )


def _needed(option: Option, network: "Network", lists: dict[str, Any]) -> "np.ndarray | None":
    """By node, whether a column must have a value for it; None if all must, whatever the flags."""
    nodes = network.nodes
    sites = lists.get("sites") or ()
    if option.is_of_towns and sites:
        return ~nodes.isin(sites)
    if option.blank_if_no_hub is None:
        return None
    candidates = lists.get("candidates") or sites or nodes
    return nodes.isin([*candidates, *(lists.get("fixed_hubs") or ())])


def towns(flag: str, typed: list[str], network: "Network", reading: Reading | None) -> list[Any]:
    """Names, with or without commas between them; or a column that marks them."""
    from hubroute.core.util.labels import locate, respell

    found: list[Any] = []
    for text in typed:
        if (whole := respell(network.nodes, [text])[0]) in network.nodes:
            found.append(whole)
        elif reading and (reading.has_column(text) or reading.has_column(text.partition("=")[0])):
            found += reading.places(flag, text).marked(text, network.nodes)
        else:
            found += respell(network.nodes, [x.strip() for x in text.split(",") if x.strip()])
    locate(network.nodes, found, flag)
    return found


def _switch_or_towns(flag: str, typed: list[str], network: "Network", reading: Reading) -> Any:
    """True for any node, False for none, or else as `towns`."""
    from hubroute.core.util.answers import yes_or_no
    from hubroute.core.util.labels import respell

    answer = values.is_any(typed[-1]) or yes_or_no(typed[-1])
    is_name = respell(network.nodes, typed[-1:])[0] in network.nodes or reading.has_column(
        typed[-1]
    )
    if answer is not None and not is_name:
        return answer
    return towns(flag, typed, network, reading)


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
    if FLAGGED[name].kind is Kind.TIME_LIMIT:
        is_doubtful = 0 < value <= 72 and value < usual / 4
    else:
        is_doubtful = (
            0 < value < 3 and value < usual / 100 and (value % 1 > 0 or name == "sort_time")
        )
    if is_doubtful:
        flag, minutes = flag_of(name), round(value * 60)
        warn(
            f"{flag} {value:g} is taken as {value:g} minutes. If you mean hours, write "
            f"{flag} {minutes // 60}:{minutes % 60:02}."
        )


def _doubt_break(every: float, network: "Network") -> None:
    """No driver needs a break every few minutes."""
    if network.unit in ("min", "") and 0 < every <= 12:
        warn(f"--truck-break is taken as every {every:g} minutes. For hours, write 4:30,0:45.")


def _vans_by_hub(usual: Any, typed: list[str], network: "Network") -> dict[Any, int]:
    from hubroute.core.util.labels import respell

    if usual == ANY:
        raise InputError(
            "--vehicles-at does not work with --vehicles any. Give a large --vehicles, with "
            "--idle-vehicles."
        )
    fleets = usual if isinstance(usual, dict) else dict.fromkeys(network.nodes, usual)
    for node, _, count in (text.rpartition("=") for text in typed):
        if not node or not count.isdecimal():
            raise InputError(
                f"--vehicles-at takes TOWN=V, such as Ankara=3; got {node or count!r}."
            )
        fleets[respell(network.nodes, [node])[0]] = int(count)
    return fleets

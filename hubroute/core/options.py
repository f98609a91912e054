"""The table of a problem's options. Checking, flags, saving and the reference page all read it.

The signature of `Problem` gives their order and their defaults. This file imports nothing heavy,
since the command's help is made from it.
"""

import math
from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    """What an option's value is. That decides how it is checked, typed as a flag, and saved."""

    HUB_COUNT = auto()  # A count, a range of them, or ANY.
    COUNT = auto()
    COUNT_OR_ZERO = auto()
    COUNT_BY_NODE = auto()  # Or ANY.
    SWITCH = auto()
    CHOICE = auto()
    NODES = auto()  # Some labels.
    SWITCH_OR_NODES = auto()
    NODE_BY_NODE = auto()  # A label or None for each.
    SYMBOL = auto()  # A few letters.
    FACTOR_BY_LINK = auto()  # One number, or a matrix.
    BREAK = auto()  # Two times.
    POSITIVE_FRACTION = auto()  # Up to 1.
    SHARE = auto()  # A fraction that may be typed in percent.
    AMOUNT_BY_NODE = auto()
    LIMIT = auto()  # An amount, where inf is none.
    POSITIVE_LIMIT = auto()
    LIMIT_BY_NODE = auto()
    TIME_BY_NODE = auto()
    TIME_LIMIT = auto()
    COSTS = auto()
    FLOWS = auto()
    DISTANCES = auto()
    VEHICLES = auto()  # Some of `Vehicle`.
    WEIGHTS = auto()  # A number for each scenario.


class Unstated(str):
    """A default choice, which can be told from the same choice made on purpose."""


ANY = "any"  # In place of a count of hubs or of vans.
TIMES = (Kind.TIME_BY_NODE, Kind.TIME_LIMIT)
BY_NODE = (Kind.COUNT_BY_NODE, Kind.AMOUNT_BY_NODE, Kind.LIMIT_BY_NODE, Kind.TIME_BY_NODE)


class Needs(NamedTuple):
    """Another option without which one means nothing, and what to do if that is missing."""

    option: str
    remedy: str
    remedy_for_command: str = ""  # Where that differs.


class Option(NamedTuple):
    """One argument of `Problem`.

    Attributes:
        name: The argument, the attribute, and the key in saved files.
        kind: What its value is.
        meaning: For the docstring and the reference page.
        help: For the command's help, which is shorter.
        format: The first saved format that can hold it. Beyond 1, it is saved only if it is on.
        choices: The values of a `CHOICE`.
        needs: An option that must be given with it.
        blank_if_no_hub: For a column of a table, what a blank means where there can be no hub.
        by_scenario: Whether it may have a dimension `scenario`.
        is_of_towns: Whether it has no value at a site, so that sites may be left out of it.
        flag: Its flag, where that is not its name.
        metavar: What the help calls its value, where that differs from others of its kind.
    """

    name: str
    kind: Kind
    meaning: str
    help: str
    format: int = 1
    choices: tuple[str, ...] = ()
    needs: Needs | None = None
    blank_if_no_hub: float | None = None
    by_scenario: bool = False
    is_of_towns: bool = False
    flag: str = ""
    metavar: str = ""


HUBS_AND_VANS = "Hubs and vans"
TIMING = "Times (a number, or h:mm)"
LOADS_AND_COSTS = "Loads and costs"
PARCELS = "Parcels, trucks and a deadline"
OBJECTIVE = "Objective"

NEEDS_DUE = Needs("due", "Say when deliveries should be done.")
NEEDS_COSTS = Needs(
    "costs",
    "Give Costs(hub=, vehicle=, minute=), or the flags --hub-cost, --vehicle-cost or "
    "--minute-cost.",
    "Give --hub-cost, --vehicle-cost or --minute-cost.",
)

BY_SUBJECT = {
    HUBS_AND_VANS: (
        Option(
            "hubs",
            Kind.HUB_COUNT,
            'How many hubs to open, a `range` of counts, or `"any"`. A count that cannot have its '
            "vans is left out.",
            "How many to open: a count, a range such as 4-9, or any. Required.",
        ),
        Option(
            "vehicles",
            Kind.COUNT_BY_NODE,
            'By node: the vehicles of a hub. With `"any"`, as many run as the plan needs.',
            "Vans at each hub, or any; 1 by default.",
            blank_if_no_hub=1,
        ),
        Option(
            "idle_vehicles",
            Kind.SWITCH,
            "Whether `vehicles` is only an upper limit.",
            "Vans need not all run.",
            flag="--idle-vehicles/--no-idle-vehicles",
        ),
        Option(
            "fixed_hubs",
            Kind.NODES,
            "Nodes that must be hubs.",
            "Must be hubs.",
            flag="--fix-hub",
        ),
        Option(
            "candidates",
            Kind.NODES,
            "The only nodes that may be hubs.",
            "Only these may be hubs.",
            flag="--candidate",
        ),
        Option(
            "sites",
            Kind.NODES,
            "Nodes that are only places for a hub. They send and receive nothing, and are never "
            "stops. With no `candidates`, only they and the fixed hubs may be hubs.",
            "Places for a hub that are no towns.",
            format=4,
        ),
        Option(
            "van_types",
            Kind.VEHICLES,
            "The types of van, each a `Vehicle`. Each route has one, keeps its limits and costs "
            "its prices. `capacity`, `max_route_time` and `costs` hold for all types on top.",
            "A table of types, or one as name=Van,capacity=250,cost=70. Repeat it.",
            format=4,
        ),
        Option(
            "routes",
            Kind.CHOICE,
            '`"open"` routes end at their hub; `"closed"` tours also start there; `"direct"` gives '
            "each node a van of its own, and so sets `vehicles`, `idle_vehicles` and `max_stops`.",
            "open (the default), closed or direct.",
            choices=("open", "closed", "direct"),
        ),
        Option(
            "outbound",
            Kind.CHOICE,
            '`"mirror"` times the outward leg as the inbound route; `"reverse"` drives the route '
            "backward. Closed tours have an outward time of their own, and ignore this.",
            "mirror (the default) or reverse.",
            choices=("mirror", "reverse"),
        ),
        Option(
            "reroute",
            Kind.SWITCH,
            "False asks for one timetable: the same routes in every scenario.",
            "Routes adapt to each scenario (the default), or are one timetable.",
            format=2,
            flag="--reroute/--no-reroute",
        ),
        Option(
            "max_moves",
            Kind.COUNT_OR_ZERO,
            "The most towns that may leave their `home_hubs`, in each scenario.",
            "The most towns that may leave their hub in the baseline.",
            format=7,
            needs=Needs(
                "home_hubs",
                "Give those; or give `max_moves` to solve, with a `baseline`.",
                "Name that column; or in solve or audit, give --baseline.",
            ),
        ),
        Option(
            "home_hubs",
            Kind.NODE_BY_NODE,
            "By node: the hub that serves it today. A town with none is free to go anywhere.",
            "Each town's hub today, in place of a baseline's.",
            format=7,
            needs=Needs("max_moves", "Say how many towns may leave them."),
        ),
    ),
    TIMING: (
        Option(
            "alpha",
            Kind.FACTOR_BY_LINK,
            "A truck between hubs drives `alpha` times as long as a van: one number of 0 or more, "
            "or a matrix of them, whose diagonal is ignored.",
            "A truck's time over a van's; 1 by default.",
        ),
        Option(
            "truck_break",
            Kind.BREAK,
            "A pair `(every, pause)`: a truck stands for `pause` after each `every` of driving, "
            "unless it has arrived. Pauses have no price.",
            "A truck's driving before each break, and its length, as 4:30,0:45.",
            format=5,
        ),
        Option(
            "stop_time",
            Kind.TIME_BY_NODE,
            "By node: spent at each stop of a route, inward and again outward. It is never "
            "delayed, and is no part of `drive_time`.",
            "Spent at each stop.",
            format=2,
            is_of_towns=True,
        ),
        Option(
            "sort_time",
            Kind.TIME_BY_NODE,
            "By node: spent once at each hub that a parcel passes.",
            "Spent at each hub.",
            format=2,
            blank_if_no_hub=0.0,
        ),
        Option(
            "max_time",
            Kind.TIME_LIMIT,
            "No scenario's worst time may exceed this.",
            "No delivery may take longer.",
        ),
        Option(
            "max_route_time",
            Kind.TIME_LIMIT,
            "The shift: the most that collecting may take, and again delivering, stops included. "
            "It does not limit their sum. For a closed tour, it limits the whole tour.",
            "The shift: the most that each leg may take.",
            format=2,
        ),
    ),
    LOADS_AND_COSTS: (
        Option(
            "max_stops",
            Kind.COUNT,
            "Most stops on a route, the hub not counted.",
            "Most stops on a route.",
        ),
        Option(
            "demand",
            Kind.AMOUNT_BY_NODE,
            "By node: what it sends, in any unit. It may also be by `scenario`.",
            "What each town sends.",
            format=2,
            by_scenario=True,
            is_of_towns=True,
        ),
        Option(
            "capacity",
            Kind.LIMIT,
            "The most demand that one route's stops may have. A hub's own rides no van.",
            "What a van carries.",
            format=2,
            needs=Needs("demand", "Say what each node sends, or leave `capacity` out."),
        ),
        Option(
            "split_loads",
            Kind.SWITCH,
            "Whether a town that the largest van cannot hold gets full vans of that type, straight "
            "to its hub. The rest of its load rides a route.",
            "A big town fills whole vans, and the rest rides a route.",
            format=4,
            flag="--split-loads/--no-split-loads",
        ),
        Option(
            "hub_capacity",
            Kind.LIMIT_BY_NODE,
            "By node: the most demand that a hub may handle, its own included; inf for none.",
            "What a hub handles.",
            format=2,
            needs=Needs("demand", "Say what each node sends, or leave `hub_capacity` out."),
            blank_if_no_hub=math.inf,
        ),
        Option(
            "costs",
            Kind.COSTS,
            "What hubs, vans and trucks cost, as `Costs`.",
            "",  # Each of its prices has a flag.
            format=2,
        ),
        Option(
            "currency",
            Kind.SYMBOL,
            'What the prices are in, such as `"EUR"`. It is only ever printed.',
            "What the prices are in, such as EUR.",
            format=7,
            needs=NEEDS_COSTS,
        ),
        Option(
            "distances",
            Kind.DISTANCES,
            "A matrix in km, for `km_cost` and the reports. Delays leave it alone.",
            "The km between nodes.",
            format=4,
        ),
        Option(
            "max_cost",
            Kind.LIMIT,
            "No scenario may cost more.",
            "No scenario may cost more.",
            format=2,
            needs=NEEDS_COSTS,
        ),
    ),
    PARCELS: (
        Option(
            "flows",
            Kind.FLOWS,
            "The volume from each node to each, the diagonal included: a matrix, which also sets "
            '`demand`; or `"proportional"`, to spread each node\'s `demand` by that of the others. '
            "`capacity` and `hub_capacity` then hold for what is received too. A matrix may "
            "also be by `scenario`.",
            "Who sends what to whom.",
            format=3,
            by_scenario=True,
        ),
        Option(
            "truck_capacity",
            Kind.POSITIVE_LIMIT,
            "The most volume on one truck between hubs. Without it, one truck runs if there is any "
            "volume; with no `flows`, one always runs.",
            "What a truck carries.",
            format=3,
            needs=Needs("flows", "Say who sends what to whom, or leave it out."),
        ),
        Option(
            "truck_types",
            Kind.VEHICLES,
            "The types of truck, each a `Vehicle`, in place of `truck_capacity`. Each lane takes "
            "the cheapest mix that carries its volume. `costs` hold for all types on top.",
            "A table of types, or one as name=Artic,capacity=2600,cost=190. Repeat it.",
            format=5,
            needs=Needs("flows", "Say who sends what to whom, or leave it out."),
        ),
        Option(
            "transfers",
            Kind.SWITCH_OR_NODES,
            "True, or the nodes that may be transfer hubs. Trucks then run in two waves, and each "
            "pair of hubs sends direct or by one further hub. `hub_capacity` also holds, by "
            "itself, for the volume that a hub transfers.",
            "Parcels may change trucks at a third hub: at any, or only at these.",
            format=5,
            needs=Needs("flows", "Say who sends what to whom, or leave it out."),
        ),
        Option(
            "due",
            Kind.TIME_LIMIT,
            "When deliveries should be done, from the start of collection.",
            'The deadline: 16:00 after the start, or "day 2 10:00".',
            format=3,
        ),
        Option(
            "min_on_time",
            Kind.SHARE,
            "The least share of the volume, from 0 to 1, that is on time in each scenario. With no "
            "`flows`, each pair of different towns counts once.",
            "The least share on time, as 0.9 or 90%.",
            format=3,
            needs=NEEDS_DUE,
        ),
    ),
    OBJECTIVE: (
        Option(
            "minimize",
            Kind.CHOICE,
            '`"time"`; or `"cost"`, or the mean share that is `"late"`.',
            "time (the default), cost or late.",
            format=2,
            choices=("time", "cost", "late"),
            metavar="WHAT",
        ),
        Option(
            "weights",
            Kind.WEIGHTS,
            "How likely each scenario is, in order or by label, in place of the network's weights.",
            "How likely each scenario is, in order, as 46,6.",
            format=6,
        ),
        Option(
            "risk",
            Kind.CHOICE,
            'How the times of scenarios combine: `"worst"`, the weighted `"mean"`, or `"cvar"`.',
            "Over scenarios: worst (the default), mean or cvar.",
            choices=("worst", "mean", "cvar"),
        ),
        Option(
            "cost_risk",
            Kind.CHOICE,
            'How their costs combine: the weighted `"mean"`, the `"worst"`, or `"cvar"`.',
            "The same for costs: mean (the default), worst or cvar.",
            format=6,
            choices=("mean", "worst", "cvar"),
        ),
        Option(
            "tail",
            Kind.POSITIVE_FRACTION,
            'The share of probability, worst first, that `"cvar"` averages.',
            "The share that cvar averages; 0.1 by default.",
        ),
    ),
}
OPTIONS = {option.name: option for options in BY_SUBJECT.values() for option in options}

# The prices of `Costs`, under the names of their flags.
PRICES = {
    "hub": Option(
        "hub_cost", Kind.AMOUNT_BY_NODE, "", "Of an open hub.", format=2, blank_if_no_hub=0.0
    ),
    "vehicle": Option("vehicle_cost", Kind.LIMIT, "", "Of a van that runs.", format=2),
    "minute": Option("minute_cost", Kind.LIMIT, "", "Of a minute's collecting.", format=2),
    "delivery_minute": Option(
        "delivery_minute_cost", Kind.LIMIT, "", "Of a minute's delivering.", format=3
    ),
    "truck": Option("truck_cost", Kind.LIMIT, "", "Of a truck that runs.", format=3),
    "truck_minute": Option("truck_minute_cost", Kind.LIMIT, "", "Of a truck's minute.", format=3),
    "parcel": Option(
        "parcel_cost",
        Kind.AMOUNT_BY_NODE,
        "",
        "Of sorting one unit at a hub.",
        format=5,
        blank_if_no_hub=0.0,
    ),
}
PRICES_BY_NODE = tuple(name for name, price in PRICES.items() if price.kind in BY_NODE)
# `routes="direct"` gives these their values.
SET_BY_DIRECT_ROUTES = ("vehicles", "idle_vehicles", "max_stops")


def flag_of(name: str) -> str:
    """The command's flag for an argument of this name."""
    if name == "solver_options":  # It is typed once for each.
        return "--solver-option"
    if name in OPTIONS and OPTIONS[name].flag:
        return OPTIONS[name].flag.partition("/")[0]
    return f"--{name.replace('_', '-')}"

"""A flag for each option of a problem, made from the table of options."""

from collections.abc import Iterator
from dataclasses import field, make_dataclass
from typing import Annotated, Any

from hubroute.cli.groups import panel
from hubroute.core.options import ANY, BY_SUBJECT, PRICES, Kind, Option, flag_of

# By kind: the type that the flag is read as, and what the help calls its value.
_TYPED_AS: dict[Kind, tuple[Any, str | None]] = {
    Kind.HUB_COUNT: (str, "P"),
    Kind.COUNT: (int, "N"),
    Kind.COUNT_OR_ZERO: (int, "N"),
    Kind.NODE_BY_NODE: (str, "COLUMN"),
    Kind.SYMBOL: (str, "NAME"),
    Kind.COUNT_BY_NODE: (str, "N|COLUMN"),
    Kind.SWITCH: (bool, None),
    Kind.CHOICE: (str, "KIND"),
    Kind.NODES: (list[str], "A,B|COLUMN"),
    Kind.SWITCH_OR_NODES: (list[str], "[A,B|COLUMN]"),
    Kind.FACTOR_BY_LINK: (str, "A|FILE"),
    Kind.BREAK: (str, "T,T"),
    Kind.POSITIVE_FRACTION: (float, "SHARE"),
    Kind.SHARE: (str, "SHARE"),
    Kind.AMOUNT_BY_NODE: (str, "N|COLUMN"),
    Kind.LIMIT: (float, "N"),
    Kind.POSITIVE_LIMIT: (float, "N"),
    Kind.LIMIT_BY_NODE: (str, "N|COLUMN"),
    Kind.TIME_BY_NODE: (str, "T|COLUMN"),
    Kind.TIME_LIMIT: (str, "T"),
    Kind.FLOWS: (str, "FILE|proportional"),
    Kind.WEIGHTS: (str, "W,W"),
    Kind.DISTANCES: (str, "FILE"),
    Kind.VEHICLES: (list[str], "FILE|TYPE"),
}


def _with_subjects() -> Iterator[tuple[str, Option]]:
    """Each option that has a flag, with its subject. `costs` has one for each of its prices."""
    for subject, options in BY_SUBJECT.items():
        for option in options:
            if option.kind is Kind.COSTS:
                yield from ((subject, price) for price in PRICES.values())
            else:
                yield subject, option


def _as_field(subject: str, option: Option) -> tuple[str, Any, Any]:
    """The field of a dataclass that typer reads as this option's flag."""
    python_type, metavar = _TYPED_AS[option.kind]
    flag = option.flag or flag_of(option.name)
    described = panel(subject)(option.help, flag, metavar=option.metavar or metavar)
    return option.name, Annotated[python_type | None, described], field(default=None)


FLAGGED = {option.name: option for _, option in _with_subjects()}
NONE = "none"  # In place of a list of nodes.


def with_switches_filled(arguments: list[str]) -> list[str]:
    """The command line, with a value for each flag that may stand alone, as Typer needs one."""
    flags = [flag_of(x.name) for x in FLAGGED.values() if x.kind is Kind.SWITCH_OR_NODES]
    negated = {f"--no-{flag[2:]}": flag for flag in flags}
    filled = []
    for argument, following in zip(arguments, [*arguments[1:], "-"], strict=False):
        if argument in flags and following.startswith("-"):
            argument = f"{argument}={ANY}"
        elif argument in negated:
            argument = f"{negated[argument]}={NONE}"
        filled.append(argument)
    return filled


# Each field is None unless its flag is given.
OptionFlags: Any = make_dataclass("OptionFlags", [_as_field(*pair) for pair in _with_subjects()])

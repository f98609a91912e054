"""The library's messages, with flags where they name Python's arguments."""

import re

from hubroute.core.options import flag_of

_FLAGS = {
    name: flag_of(name)
    for name in [
        "max_time",
        "max_route_time",
        "max_stops",
        "max_cost",
        "hub_capacity",
        "stop_time",
        "sort_time",
        "truck_capacity",
        "min_on_time",
        "idle_vehicles",
        "time_limit",
        "no_link",
        "scenario_column",
        "shortest_paths",
        "warm_start",
        "symmetry_breaking",
        "sample_size",
    ]
} | {"fixed_hubs": "--fix-hub", "solver_options": "--solver-option"}
# These are also plain words, so they count as arguments only where a message uses them so.
_WORDS = "hubs|vehicles|alpha|capacity|demand|flows|due|tail|risk|routes|outbound|minimize|method"
_WORDS += "|solver|formulation|priorities|gap|threads|seed|speed|unit|labels|decimal|columns|start"
_WORDS += "|scenarios|samples|promise|baseline"
_PHRASES = {
    r" ?\(in Python, [^()]*\)": "",
    r"Give Costs\(.*?\), or the flags": "Give",
    r"\(reroute\)": "(--reroute)",
    r"reroute is False": "--no-reroute is given",
    r"\bagainst guards": "--late-links guards",
    r"\b(?:of|the) candidates\b": "--candidate",
    rf"\b({_WORDS})='(\w+)'": r"--\1 \2",
    rf"^({_WORDS})(?= needs| must| is |: | gives| takes)": r"--\1",
    rf"(?<![-\w])(needs|[Rr]aise|[Ll]ower|[Ll]eave|[Mm]ake|but) ({_WORDS})\b": r"\1 --\2",
    rf"(--[-a-z]+(?:,| or)) ({_WORDS})\b(?: or ({_WORDS})\b)?": None,
}
# Users' own text stands in quotes, and stays as it is.
_QUOTED = re.compile(r"""((?<![=\w])'[^'\n]*'(?!\w)|(?<![=\w])"[^"\n]*"|\S*[./\\]\w+:)""")


def with_flags(message: str) -> str:
    message = re.sub(next(iter(_PHRASES)), "", message)
    parts = _QUOTED.split(message)
    parts[::2] = map(_reworded, parts[::2])
    return "".join(parts)


def _reworded(text: str) -> str:
    text = re.sub(r"(?<![-\w])[a-z]+(?:_[a-z]+)+\b", lambda x: _FLAGS.get(x[0], x[0]), text)
    for pattern, replacement in _PHRASES.items():
        text = re.sub(pattern, _listed if replacement is None else replacement, text)
    return text


def _listed(match: re.Match[str]) -> str:
    return f"{match[1]} --{match[2]}" + (f" or --{match[3]}" if match[3] else "")

"""Messages that name arguments, and so read differently in Python and at the command line.

A message is written once, with marks. An argument stands in backticks, as `max_time` or
`routes='direct'`, and becomes a flag at the command line. `either` marks any other difference.
"""

import re
from typing import Any, Self

from hubroute.core.options import OPTIONS, flag_of

_OTHER_ARGUMENTS = (
    "time_limit", "gap", "threads", "seed", "method", "solver", "solver_options", "formulation",
    "priorities", "warm_start", "symmetry_breaking", "baseline", "start", "scenarios", "samples",
    "sample_size", "promise", "speed", "unit", "labels", "decimal", "columns", "no_link",
    "scenario_column", "shortest_paths",
)  # fmt: skip
# Only these count as marks, so that backticks in a user's own text stay as they are.
_ARGUMENTS = frozenset([*OPTIONS, *_OTHER_ARGUMENTS]) - {"costs"}
_ARGUMENT = re.compile(rf"`({'|'.join(sorted(_ARGUMENTS))})(?:='(\w+)')?`")
_EITHER = re.compile("\x02(.*?)\x1f(.*?)\x03", re.DOTALL)


def argument(name: str) -> str:
    """Mark a name if it is that of an argument. Any other words are returned as they are."""
    if name in _ARGUMENTS:
        return f"`{name}`"
    return name


def either(python: str, command: str) -> str:
    """Mark words that differ between Python and the command line."""
    return f"\x02{python}\x1f{command}\x03"


def in_python(what: str) -> str:
    """A bracket that tells Python's users what to type, after a flag. The command leaves it out."""
    return either(f" (in Python, {what})", "")


def for_python(marked: str) -> str:
    """The words for a caller in Python."""
    return _ARGUMENT.sub(lambda match: match[0].strip("`"), _EITHER.sub(r"\1", marked))


def for_command(message: Any) -> str:
    """The words for the command line, of marked text, a `Message`, an error or a warning."""

    def as_flag(match: re.Match[str]) -> str:
        """The flag for one marked argument, with any value."""
        name, value = match.groups()
        return f"{flag_of(name)} {value or ''}".rstrip()

    return _ARGUMENT.sub(as_flag, _EITHER.sub(r"\2", marks_of(message)))


def marks_of(message: Any) -> str:
    """The marked text of a message, an error or a warning, for use inside another message."""
    return getattr(message, "marked", str(message))


class Message(str):
    """The words for Python, with the `marked` text that they came from."""

    marked: str

    def __new__(cls, marked: str) -> Self:
        marked = marks_of(marked)
        message = super().__new__(cls, for_python(marked))
        message.marked = marked
        return message


class Assumption(Message):
    """A note on a network that a plan's summary repeats, since its figures rest on it."""

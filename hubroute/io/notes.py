"""What a reader tells the user about a file."""

from collections.abc import Iterable
from pathlib import Path

from hubroute.core.errors import warn
from hubroute.core.messages import Message, in_python
from hubroute.core.options import flag_of


class Doubt(str):
    """A note about something that may make the answer wrong. It is given as a warning."""

    __slots__ = ()


def told(path: Path, notes: Iterable[str]) -> list[str]:
    """Warn of the doubts, and return the other notes. Each names its file, and comes once."""
    kept: list[str] = []
    for note in dict.fromkeys(filter(None, notes)):
        if isinstance(note, Doubt):
            warn(f"{path.name}: {note}")
        else:
            kept.append(Message(f"{path.name}: {note}"))
    return kept


def flag(name: str, value: object) -> str:
    """What to type, at the command line and in Python."""
    return f"{flag_of(name)} {value}" + in_python(f"{name}={value!r}")

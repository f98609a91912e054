"""What a reader tells the user about a file."""

from collections.abc import Iterable
from pathlib import Path

from hubroute.core.errors import warn


class Doubt(str):
    """A note about something that may make the answer wrong. It is given as a warning."""

    __slots__ = ()


def told(path: Path, notes: Iterable[str]) -> list[str]:
    """Warn of the doubts, and return the other notes. Each names its file, and comes once."""
    kept: list[str] = []
    for note in dict.fromkeys(filter(None, notes)):
        (warn if isinstance(note, Doubt) else kept.append)(f"{path.name}: {note}")
    return kept


def flag(name: str, value: object) -> str:
    """What to type, at the command line and in Python."""
    return f"--{name.replace('_', '-')} {value} (in Python, {name}={value!r})"

"""What is typed after a flag: a number, a span of time, a range, or the name of a column."""

import re
from datetime import timedelta

from hubroute.core.errors import InputError

_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d))?")


def number_or_span(text: str) -> float | timedelta | None:
    if clock := _CLOCK.fullmatch(text.strip()):
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=int(clock[3] or 0))
    try:
        return float(text)
    except ValueError:
        return None


def time(flag: str, text: str) -> float | timedelta:
    if (value := number_or_span(text)) is None:
        raise InputError(f"{flag} takes a number, or hours and minutes such as 0:15; got {text!r}.")
    return value


def seconds(flag: str, text: str) -> float:
    value = time(flag, text)
    return value.total_seconds() if isinstance(value, timedelta) else value


def count_or_range(text: str) -> int | range:
    ends = re.fullmatch(r"\s*(-?\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?", text)
    if not ends or (ends[2] and int(ends[1]) > int(ends[2])):
        raise InputError(f"--hubs takes a count, or a rising range such as 4-9; got {text!r}.")
    return range(int(ends[1]), int(ends[2]) + 1) if ends[2] else int(ends[1])


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"

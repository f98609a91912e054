"""What is typed after a flag: a number, a span of time, a range, or the name of a column."""

import re
from datetime import timedelta

from hubroute.core.errors import InputError
from hubroute.core.options import ANY
from hubroute.core.util.spans import number_or_span


def time(flag: str, text: str) -> float | timedelta:
    if (value := number_or_span(text)) is None:
        raise InputError(f"{flag} takes a number, or hours and minutes such as 0:15; got {text!r}.")
    return value


def two_times(flag: str, text: str) -> list[float | timedelta]:
    """Such as "4:30,0:45" or "270,45"."""
    parts = text.split(",")
    if len(parts) != 2:
        raise InputError(f"{flag} takes two times, such as 4:30,0:45; got {text!r}.")
    return [time(flag, part) for part in parts]


def numbers(flag: str, text: str) -> list[float]:
    """Such as "46,6"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between; got {text!r}.") from None


def weights_by_factor(text: str) -> dict[float, float]:
    """Such as "1:46,1.4:6"; or "1,1.4", which are as likely as each other."""
    pairs = [part.split(":") for part in text.split(",")]
    try:
        weights = {float(factor): float(next(iter(rest), 1)) for factor, *rest in pairs}
    except ValueError:
        weights = {}
    if not weights or {len(pair) for pair in pairs} not in ({1}, {2}):
        raise InputError(
            "--volume takes a factor, such as 1.4; or several, each with its weight, such as "
            f"1:46,1.4:6; or mean. Got {text!r}."
        )
    if len(weights) < len(pairs):
        raise InputError(f"--volume {text} has a factor twice. Give it once, with all its weight.")
    return weights


def seconds(flag: str, text: str) -> float:
    value = time(flag, text)
    return value.total_seconds() if isinstance(value, timedelta) else value


def day_and_time(text: str) -> timedelta | None:
    """Such as "day 2 10:00": the time since midnight of day 1."""
    moment = re.fullmatch(r"(?i)\s*day\s*([1-9]\d{0,2})[, ]+([01]?\d|2[0-4]):([0-5]\d)\s*", text)
    return moment and timedelta(int(moment[1]) - 1, hours=int(moment[2]), minutes=int(moment[3]))


def share(flag: str, text: str) -> float:
    try:
        value = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        value = -1
    if not 0 <= value <= 1:
        raise InputError(f"{flag} takes a share from 0 to 1, such as 0.9 or 90%; got {text!r}.")
    return value


def is_any(text: str | None) -> bool:
    """Whether "any" stands in place of a count."""
    return (text or "").strip().lower() == ANY


def count_or_range(text: str) -> int | range | str:
    if is_any(text):
        return ANY
    ends = re.fullmatch(r"\s*(-?\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?", text)
    if not ends or (ends[2] and int(ends[1]) > int(ends[2])):
        raise InputError(f"--hubs takes a count, a rising range such as 4-9, or any; got {text!r}.")
    return range(int(ends[1]), int(ends[2]) + 1) if ends[2] else int(ends[1])

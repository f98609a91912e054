"""Spans of time that carry their own unit, such as a timedelta."""

import datetime
import math
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import argument
from hubroute.core.util.spans import number_or_span

_SECONDS = {
    **dict.fromkeys(["s", "sec", "seconds"], 1),
    **dict.fromkeys(["", "min", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hours"], 3600),
}


def is_duration(value: Any) -> bool:
    """Whether it is a span of time with a unit of its own."""
    return isinstance(value, datetime.timedelta | np.timedelta64)


def seconds_in(unit: str) -> int | None:
    """None if it is no unit of time. Times with no unit count as minutes."""
    return _SECONDS.get(unit.lower())


def span_of(unit: str) -> datetime.timedelta | None:
    """One of a stated unit of time."""
    seconds = None
    if unit:
        seconds = seconds_in(unit)
    if seconds is None:
        return None
    return datetime.timedelta(seconds=seconds)


def as_time(name: str, value: Any, unit: str) -> Any:
    """A duration as a number in the network's unit. Anything else passes through."""
    if not is_duration(value):
        return value
    seconds = seconds_in(unit)
    if seconds is None:
        raise InputError(
            f"{argument(name)} is a span of time, but the network is in {unit}. Give a speed, or a "
            "number."
        )
    return pd.Timedelta(value).total_seconds() / seconds


def start_of_day(start: Any, unit: str) -> float | None:
    """A time of day, as seconds after midnight."""
    if start is None:
        return None
    as_time("start", datetime.timedelta(0), unit)
    if isinstance(start, datetime.time | datetime.datetime):
        start = f"{start:%H:%M:%S}"
    span = start
    if isinstance(start, str) and ":" in start:
        span = number_or_span(start)
    if not is_duration(span) or not 0 <= pd.Timedelta(span).total_seconds() < 86400:
        raise InputError(f"`start` must be a time of day, such as '18:00'; got {str(start)!r}.")
    return pd.Timedelta(span).total_seconds()


def time_of_day(seconds: float) -> str:
    """Seconds after midnight, as "18:00", or as "18:00:30" where that is needed."""
    minutes, second = divmod(round(seconds), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    if second:
        text += f":{second:02}"
    return text


def day_and_minute(start: float, elapsed: float, unit: str) -> tuple[int, int]:
    """Counting days from 1, to the nearest minute."""
    days, minute = divmod(math.floor((start + elapsed * (seconds_in(unit) or 60)) / 60 + 0.5), 1440)
    return days + 1, minute


def on_the_clock(start: float, elapsed: float, unit: str) -> str:
    """Such as "day 2 03:15", for the time `elapsed` since `start`; empty for NaN."""
    if math.isnan(elapsed):
        return ""
    day, minute = day_and_minute(start, elapsed, unit)
    return f"day {day} {minute // 60:02}:{minute % 60:02}"

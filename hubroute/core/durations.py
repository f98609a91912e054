"""Spans of time that carry their own unit, such as a timedelta."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError

_SECONDS = {
    **dict.fromkeys(["s", "sec", "seconds"], 1),
    **dict.fromkeys(["", "min", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hours"], 3600),
}


def is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta | np.timedelta64)


def seconds_in(unit: str) -> int | None:
    """None if it is no unit of time. Times with no unit count as minutes."""
    return _SECONDS.get(unit.lower())


def span_of(unit: str) -> datetime.timedelta | None:
    """One of a stated unit of time."""
    seconds = seconds_in(unit) if unit else None
    return None if seconds is None else datetime.timedelta(seconds=seconds)


def as_time(name: str, value: Any, unit: str) -> Any:
    """A duration as a number in the network's unit. Anything else passes through."""
    if not is_duration(value):
        return value
    if (seconds := seconds_in(unit)) is None:
        raise InputError(
            f"{name} is a span of time, but the network is in {unit}. Give a speed, or a number."
        )
    return pd.Timedelta(value).total_seconds() / seconds

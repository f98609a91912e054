"""Checks of single arguments, each returning the value in its plain Python type."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.messages import argument

# Sums of the same legs differ in their last digits; a promise is kept if it is met this closely.
PROMISE_TOLERANCE = 1e-9


def whole(name: str, value: Any, least: int = 1) -> int:
    """A whole number of at least `least`."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or value < least:
        raise InputError(
            f"{argument(name)} must be a whole number, {least} or more; got {value!r}."
        )
    return int(value)


def number(name: str, value: Any, most: float = math.inf, *, positive: bool = False) -> float:
    """A finite number from 0 to `most`."""
    if not isinstance(value, bool) and isinstance(value, Real):
        result = float(value)
        if math.isfinite(result) and 0 <= result <= most and (result > 0 or not positive):
            return result
    if math.isinf(most):
        wanted = "0 or more"
        if positive:
            wanted = "above 0"
    elif positive:
        wanted = f"above 0 and at most {most:g}"
    else:
        wanted = f"from 0 to {most:g}"
    raise InputError(f"{argument(name)} must be a number, {wanted}; got {value!r}.")


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of these options."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{argument(name)} must be one of {', '.join(options)}; got {value!r}.")
    return value


def flag(name: str, value: Any) -> bool:
    """True or False."""
    if value not in (True, False):
        raise InputError(f"{argument(name)} must be True or False; got {value!r}.")
    return bool(value)


def limit(name: str, value: Any, *, positive: bool = False) -> float | None:
    """None and inf both mean that there is none."""
    is_off = value is None or (isinstance(value, Real) and value == math.inf)
    if is_off:
        return None
    return number(name, value, positive=positive)


def instance(name: str, value: Any, kind: type) -> None:
    """Raise InputError unless the value is of this class."""
    if not isinstance(value, kind):
        raise InputError(
            f"{argument(name)} must be a {kind.__name__}, not a {type(value).__name__}; "
            f"see help({kind.__module__.split('.')[0]}.{kind.__name__})."
        )


def time_limit(value: Any) -> float | None:
    """Seconds above 0, or None for no limit."""
    if value is None or value == math.inf:
        return None
    return number("time_limit", value, positive=True)


def known_keys(given: Iterable[Any], known: Collection[str], where: str) -> None:
    """Refuse the first key that is not `known`, and name the nearest that is."""
    from hubroute.core.util.labels import suggestion

    for key in given:
        if key not in known:
            raise InputError(f"{where} has the unknown key {key!r}. {suggestion(key, known)}")

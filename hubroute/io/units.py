"""The unit of a file's values: stated, given, or suspected. Nothing is ever rescaled by guess."""

import re

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import great_circles
from hubroute.core.util.labels import counted
from hubroute.io.notes import flag

_SPELLINGS = {
    "s": "s sec secs second seconds saniye sekunden",
    "min": "min mins minute minutes dakika minuten",
    "h": "h hr hrs hour hours saat stunden",
    "ms": "ms millis millisecond milliseconds",
    "d": "days",
    "m": "m metre metres meter meters",
    "km": "km kilometre kilometres kilometer kilometers",
    "mi": "mi mile miles",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000, "d": 86_400_000}
TIMES = tuple(_MILLISECONDS)
KM = {"m": 0.001, "km": 1.0, "mi": 1.609344}
_WORDS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "ms": "milliseconds"}
_WORDS |= {"m": "m", "km": "km", "mi": "miles"}
# The usual value: beyond two days of minutes, or beyond the width of a continent in km.
_LONG_MINUTES, _LONG_KM = 2880, 5000
_PLAUSIBLE_KMH = 2.5, 1200
_LARGEST_INTEGERS = np.array([2.0**bits for bits in (15, 16, 31, 32, 53, 63, 64)])


def unit_named(name: object) -> str:
    if (unit := UNITS.get(str(name).lower())) is None:
        raise InputError(f"`unit` must be one of {', '.join(_WORDS.values())}; got {name!r}.")
    return unit


def settle_unit(stated: str, given: str | None) -> str:
    if stated and given and stated != given:
        raise InputError(
            f"it states that its values are in {_WORDS[stated]}, but the unit given is "
            f"{_WORDS[given]}. Leave the unit out, or correct the file."
        )
    return stated or given or ""


def converted(values: np.ndarray, unit: str, speed: float | None) -> tuple[np.ndarray, str, str]:
    """Times become minutes, and so do distances with a speed. Return the new unit, and a note."""
    if speed and unit in TIMES:
        raise InputError(f"it holds times ({unit}), not distances. Leave the speed out.")
    if speed:
        per_hour = speed * 1000 if unit == "m" else speed
        taken = f"Unit: {_WORDS[unit]}. " if unit else ""
        return values * 60 / per_hour, "min", f"{taken}Minutes are distance x 60 / {per_hour:g}."
    if unit in TIMES and unit != "min":
        size, minute = _MILLISECONDS[unit], _MILLISECONDS["min"]
        minutes = values / (minute // size) if size < minute else values * (size // minute)
        return minutes, "min", f"Unit: {_WORDS[unit]}, turned into minutes."
    remark = "" if unit == "min" else " With no speed given, results are distances, not times."
    return values, unit, f"Unit: {_WORDS[unit]}.{remark}" if unit else ""


def doubt(values: np.ndarray, speed: float | None, places: pd.DataFrame | None) -> str | None:
    """Why values with no stated unit may not be the minutes, or the km, that they are taken for."""
    is_link = np.isfinite(values) & (values > 0)
    if not is_link.any():
        return None
    usual, suspect = float(np.median(values[is_link])), ""
    if usual > (_LONG_KM if speed else _LONG_MINUTES):
        suspect = "m" if speed else "seconds"
    elif places is not None and "lat" in places and (apart := great_circles(places)[is_link]).any():
        pace = float(np.median(apart / values[is_link]))  # Straight km for each unit.
        if speed and pace < 0.01:
            suspect = "m"
        elif not speed and not _PLAUSIBLE_KMH[0] < 60 * pace < _PLAUSIBLE_KMH[1]:
            suspect = "seconds" if pace < 1 else "hours"
    if not suspect:
        return None
    return (
        f"No unit is stated, and with a usual value of {usual:,.6g}, these look like "
        f"{'metres' if suspect == 'm' else suspect}. If they are, give {flag('unit', suspect)}; "
        f"if not, give {flag('unit', 'km' if speed else 'minutes')}."
    )


def doubt_plane(places: pd.DataFrame) -> str | None:
    """Degrees lie within the globe's range, and have many decimals."""
    sizes = np.sort(places.abs().max())
    is_fine = (np.abs(places.to_numpy() * 100 % 1 - 0.5) < 0.499).mean() > 0.5
    if "x" not in places or not is_fine or not (sizes[0] <= 90 and 1 < sizes[1] <= 180):
        return None
    return (
        "x and y look like degrees, but are taken as a plane. If they are degrees, head them lon "
        f"and lat; if not, give their unit, such as {flag('unit', 'km')}."
    )


def drop_stand_ins(values: np.ndarray, notes: list[str]) -> None:
    """Where a usual stand-in for "no link" lies far above all else, make it inf, in place."""
    large = np.unique(values[(values >= 9999) & np.isfinite(values)])[::-1][:6]
    count = next((i for i, value in enumerate(large) if not _is_stand_in(value)), len(large))
    for least in large[:count][::-1]:
        others = values.max(where=values < least, initial=0)
        if least >= (8 if least > 9e5 else 50) * others > 0 or (least > 2e9 and not others):
            is_missing = (values >= least) & np.isfinite(values)
            shown = " and ".join(f"{value:.10g}" for value in np.unique(values[is_missing]))
            notes.append(f"{shown} means no link, on {counted(int(is_missing.sum()), 'link')}.")
            values[is_missing] = np.inf
            return


def _is_stand_in(value: float) -> bool:
    """Nines, a power of ten, or the largest integer of some width, perhaps in another unit."""
    scaled = value * np.array([1, 10, 60, 1000, 3600])[:, None]
    is_largest = np.abs(scaled / _LARGEST_INTEGERS[2:] - 1).min() < 1e-6
    is_round = re.fullmatch(r"9+(\.9+)?|10{5,}", f"{value:.15g}") is not None
    return bool(
        value >= 1e15 or is_round or is_largest or np.abs(_LARGEST_INTEGERS - value).min() <= 1
    )

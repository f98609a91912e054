"""Numbers as a planner writes them."""

import math
from typing import NamedTuple

import numpy as np

from hubroute.core.util.durations import seconds_in


def number(value: float, whole_from: float = 1000) -> str:
    """With separators, and with decimals only where they matter."""
    if not math.isfinite(value):
        if math.isnan(value):
            return "-"
        return "none"
    if abs(value) >= whole_from or math.isclose(value, round(value), rel_tol=1e-12):
        return f"{value:,.0f}"
    if abs(value) >= 1:
        return f"{value:.2f}"
    return f"{value:.3g}"


def amount(value: float) -> str:
    """Loads are often shares of a town's parcels, whose decimals mean little."""
    return number(value, whole_from=100)


def exact(value: float, unit: str = "") -> str:
    """As the literature gives times."""
    if abs(value) >= 1 or value == 0:
        digits = f"{value:.2f}"
    else:
        digits = f"{value:.4g}"
    return f"{digits} {unit}".rstrip()


def percent(share: float) -> str:
    """Never 100% unless it is all, nor 0% unless it is none."""
    if math.isnan(share):
        return "-"
    if min(abs(share), abs(1 - share)) < 1e-12:
        return f"{abs(share):.0%}"
    if share > 1:
        return f"{max(share, 1.001):.1%}".replace(".0%", "%")
    return f"{np.clip(share, 0.001, 0.999):.1%}".replace(".0%", "%")


def whole_minutes(minutes: float) -> int:
    """Rounded, with halves going up."""
    return math.floor(minutes + 0.5)


class Formats(NamedTuple):
    """How the figures of one plan are written."""

    unit: str
    seconds: int | None  # In one of the network's units; None if that is no unit of time.
    currency: str = ""
    has_whole_loads: bool = False  # Whether volumes are counts, so that no part of one is shown.

    @classmethod
    def of(cls, unit: str, *, assumes_minutes: bool = False) -> "Formats":
        """The formats for a network's unit. With `assumes_minutes`, no unit counts as minutes."""
        if unit or assumes_minutes:
            return cls(unit, seconds_in(unit))
        return cls(unit, None)

    def time(self, value: float) -> str:
        """Such as "2 h 5 min"; or the number and its unit, if that is no unit of time."""
        if not math.isfinite(value):
            return number(value)
        if self.seconds is None:
            if value >= 1:
                digits = f"{value:,.2f}".removesuffix(".00")
            else:
                digits = number(value)
            return f"{digits} {self.unit}".rstrip()
        seconds = value * self.seconds
        if 0 < seconds < 300 and round(seconds) % 60:
            minutes, second = divmod(round(seconds), 60)
            if minutes:
                return f"{minutes} min {second} s"
            return f"{second} s"
        hours, minutes = divmod(whole_minutes(seconds / 60), 60)
        if not hours:
            return f"{minutes} min"
        if not minutes:
            return f"{hours:,} h"
        return f"{hours:,} h {minutes} min"

    def of_kind(self, kind: str, value: float) -> str:
        """`kind` is "time", "share", "money", "load" or "amount"."""
        kinds = {"time": self.time, "share": percent, "money": self.money, "load": self.load}
        return kinds.get(kind, amount)(value)

    def money(self, value: float) -> str:
        """With any currency."""
        if not math.isfinite(value):
            return number(value)
        return f"{number(value)} {self.currency}".rstrip()

    def load(self, value: float) -> str:
        """A volume."""
        if self.has_whole_loads:
            return number(value, whole_from=0)
        return amount(value)

    def change(self, kind: str, before: float, after: float) -> str:
        """The difference between two figures, with its sign; empty if one is not finite."""
        if not (math.isfinite(before) and math.isfinite(after)):
            return ""
        if self.of_kind(kind, before) == self.of_kind(kind, after):
            return "no change"
        sign = "-"
        if after > before:
            sign = "+"
        size = abs(after - before)
        if kind == "share":
            return f"{sign}{100 * size:.1f} points"
        if kind == "money" and max(before, after) >= 1000:
            size = round(size)
        relative = ""
        if before and kind == "money":
            relative = f" ({after / before - 1:+.1%})"
        return f"{sign}{self.of_kind(kind, size)}{relative}"


def joined(names: list[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

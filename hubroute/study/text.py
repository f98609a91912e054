"""A study's tables as text, in a planner's words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hubroute.core.messages import for_command
from hubroute.core.rules import RULES
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording.formats import Formats, joined
from hubroute.core.wording.gaps import WIDE, gap_in_words
from hubroute.core.wording.summary import aligned, section
from hubroute.study.tabulate import tables

_MINIMISED = "as minimised"
_MOST_NAMED = 5
# By column: its heading, and the kind of its figures.
_COLUMNS = {
    "plan": ("Routes", "word"),
    "vehicles": ("Vans a hub", "amount"),
    "mean_time": ("On average", "time"),
    "longest_time": ("At worst", "time"),
    "share_proven": ("Days proven best", "share"),
    "on_time": ("On time", "share"),
    "on_time_low": ("From", "share"),
    "on_time_high": ("To", "share"),
    "promise": ("Promise", "time"),
    "confidence": ("Confidence", "share"),
    "limit": ("Limit", "word"),
    "broken": ("Days", "share"),
    "worst_time": ("Slowest", "time"),
    "last_delivery": ("Slowest", "time"),
    "cost": ("Cost", "money"),
    "min_on_time": ("At least on time", "share"),
    "change": ("", "text"),
    "moved": ("Towns moved", "amount"),
    "gap": ("Gap", "share"),
    "winner_gap": ("Winner is worse by", "share"),
    "chosen": ("Hubs chosen", "text"),
    "message": ("Remark", "text"),
    "links": ("Late roads", "amount"),
    "late": ("Which", "text"),
    "longest_shift": ("Longest leg", "time"),
    "origin": ("From", "text"),
    "destination": ("To", "text"),
    "delay": ("Late by", "time"),
    "time_if_late": ("Slowest if only it is late", "time"),
    "road": ("", "amount"),
    "node": ("Town", "text"),
    "closed": ("Shut", "text"),
    "stand_in": ("Stand-in", "text"),
    "design": ("Hubs for", "text"),
    "of": ("", "text"),
    "normal_day": ("On a normal day", _MINIMISED),
    **dict.fromkeys(
        ("status", "sample_status", "score_status", "optimum_status"), ("Status", "word")
    ),
    **dict.fromkeys(("objective", "sample_objective", "score", "optimum"), ("", _MINIMISED)),
    **{name: (name.capitalize(), _MINIMISED) for name in ("regret", "min", "mean", "max")},
    "all volumes": ("Hubs for all", _MINIMISED),
    "the mean volume": ("For the mean", _MINIMISED),
    "each volume": ("For each", _MINIMISED),
    "weight": ("Weight", "share"),
    "breaks": ("Breaks", "limits"),
    "gain under delay": ("Gain under delay", _MINIMISED),
    "cost on a normal day": ("Loss on a normal day", _MINIMISED),
}
_WORDS = {
    "held": "as planned",
    "replanned": "planned anew each day",
    "optimal": "proven best",
    "feasible": "best found",
    "infeasible": "impossible",
    "stopped": "none found",
    "invalid": "not allowed",
    **{rule.option: rule.title.lower() for rule in RULES},
}
_TITLES = {
    "Worst time": "Slowest delivery of a day",
    "Promise kept": "Days on which the promise is kept",
    "Share that breaks each limit": "Days that break each limit",
    "Cells": "Plans",
    "Designs": "Plans",
    "Cities chosen": "Towns chosen",
}


def as_text(result: xr.Dataset) -> str:
    """A study's result for the command line."""
    if "message" in result:
        marks = result.encoding.get("marks", {})
        reworded = np.vectorize(lambda message: for_command(marks.get(message, message)))
        result = result.assign(message=xr.apply_ufunc(reworded, result["message"].astype(object)))
    parts = (
        section(_TITLES.get(title, title), _lines(_narrowed(table, result), result))
        for title, table in tables(result).items()
    )
    return "\n\n".join(filter(None, [*parts, *_remarks(result)]))


def formats_of(result: xr.Dataset) -> Formats:
    is_planned = any(name in result for name in ("cost", "last_delivery"))
    formats = Formats.of(result.attrs.get("unit", ""), assumes_minutes=is_planned)
    return formats._replace(currency=result.attrs.get("currency", ""))


def minimised_in(result: xr.Dataset) -> tuple[str, str]:
    """The heading for what its plans minimise, and the kind of that figure."""
    others = {"cost": ("Cost", "money"), "late": ("Late", "share")}
    return others.get(result.attrs.get("minimize", ""), ("Slowest", "time"))


def loss_of_the_mean(result: xr.Dataset) -> str:
    """From a comparison or a test on volumes, what planning for the mean volume would lose."""
    formats = formats_of(result)
    heading, kind = minimised_in(result)
    if result.attrs["study"] == "volume_test":
        planned, real = (result[name].item() for name in ("at_mean", "over_volumes"))
        failing = result["volume"][result["broken"].sel(plan="replanned") != ""]
    else:
        planned, real = result["objective"].to_numpy()[:2]
        failing = result["scenario"][np.isinf(result["value"].sel(design="nominal"))]
    if len(failing):
        names = [str(plain(x)) for x in failing.to_index()]
        where = joined(names) if len(names) <= _MOST_NAMED else counted(len(names), "volume")
        hubs = {"volume_test": "these hubs"}.get(result.attrs["study"], "the hubs for the mean")
        return f"Planning for the mean would fail: at {where}, no valid plan was found for {hubs}."
    before, after = (formats.of_kind(kind, x) for x in (planned, real))
    change = formats.change(kind, planned, real)
    if result.attrs["study"] == "volume_test":
        return (
            f"{heading}: {before} at the mean volume, and {after} on average over the volumes. "
            f"What planning for the mean would miss: {change}."
        )
    if real <= planned:
        return "Planning for the mean volume would lose nothing here."
    return f"Planning for the mean volume would lose {change.lstrip('+')}: {after}, not {before}."


def _narrowed(table: pd.DataFrame, result: xr.Dataset) -> pd.DataFrame:
    """Without columns that say nothing, or that another repeats."""
    repeated = ["worst_time"] * ("last_delivery" in table)
    if result.attrs["study"] == "sweep":
        repeated += ["objective", "gap"]
        has_bound = (table["status"] == "feasible") & (table["gap"] <= WIDE)
        within = table["gap"].fillna(1).map(gap_in_words)
        table = table.assign(status=table["status"].mask(has_bound, within))
        figures = [x for x in ("cost", "worst_time", "last_delivery", "on_time") if x in table]
        axes = list(table.columns[: list(table.columns).index("status")])
        repeated += [axis for axis in axes if len(table) > 1 and table[axis].nunique() == 1]
        table = table[list(dict.fromkeys([*axes, *figures, *table.columns]))]
    repeated += ["message"] * ("message" in table and not any(table["message"]))
    return table.drop(columns=repeated, errors="ignore")


def _lines(table: pd.DataFrame, result: xr.Dataset) -> list[str]:
    formats = formats_of(result)
    minimised = minimised_in(result)
    columns, left = [], []
    for j, (name, column) in enumerate(table.items()):
        is_level = str(name).endswith("%")
        guess = "amount" if column.dtype.kind in "iuf" else "text"
        default = (
            (f"{name} of days", "time")
            if is_level
            else (str(name).replace("_", " ").capitalize(), guess)
        )
        figure = str(name).removeprefix("change_in_")
        heading, kind = _COLUMNS.get(figure, default)
        if figure != name:
            normal = result[f"normal_{figure}"].item()
            columns.append(["Change", *(formats.change(kind, normal, normal + x) for x in column)])
            continue
        if kind == _MINIMISED:
            heading, kind = heading or minimised[0], minimised[1]
        if name == "on_time" and result.attrs["study"] == "stress_test":
            heading = "Days"
        left += [j] * (kind in ("text", "word", "limits"))
        columns.append([heading, *(_cell(formats, kind, x) for x in column.tolist())])
    return aligned(list(zip(*columns, strict=True)), left) if len(table) else []


def _cell(formats: Formats, kind: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if kind == "limits":
        return ", ".join(_WORDS.get(limit, limit) for limit in value.split(", "))
    if kind in ("text", "word"):
        return _WORDS.get(value, value) if kind == "word" else str(plain(value))
    return "-" * (value < 0) + formats.of_kind(kind, abs(value))


def _remarks(result: xr.Dataset) -> Iterator[str]:
    if result.attrs["study"] == "site_changes":
        yield "Each change stands alone: the other hubs stay, and the routes are planned anew."
    if "due" in result.attrs:
        yield "The slowest delivery is given as if vans wait for every truck."
    if "varies" in result.attrs or result.sizes.get("volume", 0) > 1:
        yield loss_of_the_mean(result)
    if result.attrs["study"] in ("hub_outage", "site_changes"):
        statuses = {*result["status"].data, *result.get("stand_in_status", result["status"]).data}
        if statuses & {"infeasible", "stopped"}:
            yield "Where not all limits are kept, the figures are of a plan that breaks some."
    if result.attrs["study"] != "worst_case":
        return
    time = formats_of(result).time
    for option, variable, name in (
        ("max_time", "worst_time", "promise"),
        ("max_route_time", "longest_shift", "shift"),
    ):
        if option in result.attrs:
            kept = int((result[variable] <= result.attrs[option] * (1 + 1e-9)).sum()) - 1
            said = {-1: "is broken on a normal day", 0: "can be broken by one late road"}.get(
                kept, f"holds with up to {counted(kept, 'late road')}"
            )
            yield f"The {name} of {time(result.attrs[option])} {said}."

"""A study's results as tables for people."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.util.labels import plain


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The result of any study as titled tables, the main one first, with hubs by name."""
    return _TABLES[study_of(result)](result)


def study_of(result: xr.Dataset) -> str:
    study = result.attrs.get("study") if isinstance(result, xr.Dataset) else None
    if study not in _TABLES:
        raise InputError(
            "This is not the result of a study. Pass the whole Dataset that one returned."
        )
    return study


def _names(hub: xr.DataArray) -> list[str]:
    nodes = hub.indexes["node"]
    rows = hub.transpose(..., "node").to_numpy().reshape(-1, len(nodes))
    return [", ".join(str(plain(node)) for node in nodes[row]) for row in rows]


def _frame(result: xr.Dataset, *names: str) -> pd.DataFrame:
    chosen = result[list(names)]
    if not chosen.dims:
        return pd.DataFrame({name: [chosen[name].item()] for name in names})
    return chosen.to_dataframe(chosen[names[0]].dims).reset_index()


def plans_tested(result: xr.Dataset) -> xr.Dataset:
    """One timetable is never replanned."""
    return result.sel(plan=["held"]) if "routes" in result.attrs else result


def _stress(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    result = plans_tested(result)
    times = _frame(result, "mean_time")
    for level in result["level"].to_numpy():
        times[f"{level:.0%}"] = result["time_quantile"].sel(level=level)
    times["longest_time"] = result["longest_time"]
    times["share_proven"] = result["proven"].mean("scenario")
    kept = _frame(result, "on_time", "on_time_low", "on_time_high", "promise", "confidence")
    tested = pd.DataFrame({"scenarios": result.sizes["scenario"], "hubs": _names(result["hub"])})
    broken = (
        {"Share that breaks each limit": _frame(result, "broken")} if "broken" in result else {}
    )
    return {"Worst time": times, "Promise kept": kept, **broken, "Tested": tested}


def _comparison(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    designs = _frame(result, "objective", "regret", "normal_day")
    designs["proven"] = result["proven"].all("scenario") & result["hubs_proven"]
    designs["hubs"] = [names or "anew in each scenario" for names in _names(result["hub"])]
    verdict = _frame(result, "gain", "cost").set_axis(
        ["gain under delay", "cost on a normal day"], axis=1
    )
    if "varies" not in result.attrs:
        return {"Designs": designs, "Robust hubs": verdict}
    designs["design"] = ["all volumes", "the mean volume", "each volume"]
    by_volume = pd.DataFrame(result["value"].to_numpy().T, columns=designs["design"].tolist())
    by_volume.insert(0, "scenario", result.indexes["scenario"])
    return {"Designs": designs, "By volume": by_volume}


def _volume_test(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    names = [x for x in ("cost", "last_delivery", "worst_time", "on_time") if x in result]
    table = _frame(result, *names, "weight", "vans", "trucks", "status", "broken")
    columns = ["volume", "weight", *names, "vans", "trucks", "status", "breaks"]
    table = table.rename(columns={"broken": "breaks"})
    titles = {"replanned": "Routes planned anew for each volume", "held": "Routes as planned"}
    return {title: table.loc[table["plan"] == plan, columns] for plan, title in titles.items()}


def _procedure(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    samples = _frame(result, "sample_objective", "sample_status").assign(
        hubs=_names(result["sample_hub"])
    )
    scores = _frame(result, "score", "score_status", "times_found").assign(
        hubs=_names(result["candidate_hub"])
    )
    chosen = _frame(result, "times_chosen").sort_values(
        "times_chosen", ascending=False, kind="stable"
    )
    figures = {"samples": samples["sample_objective"], "candidates": scores["score"]}
    spread = pd.DataFrame({name: x.agg(["min", "mean", "max"]) for name, x in figures.items()}).T
    optimum = _frame(result, "optimum", "optimum_status", "winner_gap").assign(
        hubs=_names(result["optimum_hub"])
    )
    return {
        "Candidates on the common sample": scores,
        "Samples": samples,
        "Spread": spread.reset_index(names="of"),
        "Cities chosen": chosen[chosen["times_chosen"] > 0],
        "Optimum of the common sample": optimum,
    }


def _sweep(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    figures = [
        name for name in ("worst_time", "last_delivery", "cost", "on_time") if name in result
    ]
    cells = _frame(result, "status", "objective", "gap", *figures, "message")
    cells.insert(len(cells.columns) - 1, "chosen", _names(result["hub"]))
    return {"Cells": cells if any(cells["message"]) else cells.drop(columns="message")}


def _front(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    points = _frame(result, "objective", "value", "proven").assign(hubs=_names(result["hub"]))
    return {"Front": points.rename(columns={"value": result.attrs["expression"]})}


def _worst_case(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    ends = zip(result["origin"].to_numpy(), result["destination"].to_numpy(), strict=True)
    roads = np.array([f"{plain(a)} -> {plain(b)}" for a, b in ends], object)
    days = _frame(result, "worst_time", "longest_shift")
    days["late"] = [", ".join(roads[row]) for row in result["is_late"].to_numpy()]
    return {
        "Worst days": days,
        "Roads that matter most": _frame(result, "origin", "destination", "delay", "time_if_late"),
    }


def _outage(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    names = [x for x in ("worst_time", "last_delivery", "cost", "on_time") if x in result]
    each = [*names, "status", "message"]
    stand_in = _frame(result, "stand_in", *(f"stand_in_{name}" for name in each))
    return {
        "With the other hubs": _frame(result, *each),
        "With the best stand-in": stand_in.set_axis(["closed", "stand_in", *each], axis=1),
        "With no hub shut": _frame(result, *(f"normal_{x}" for x in names)).set_axis(names, axis=1),
    }


def best_changes_first(result: xr.Dataset) -> xr.Dataset:
    """The sites by objective. Those that break a limit come last, since their gain is not real."""
    return result.sortby([result["broken"] != "", result["objective"]])


def _site_changes(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Each change, and the plan that it is compared with."""
    result = best_changes_first(result)
    time = "last_delivery" if "last_delivery" in result else "worst_time"
    names = [x for x in ("cost", "on_time", time) if x in result]
    figures = [column for name in names for column in (name, f"change_in_{name}")]
    table = _frame(result, *figures, "moved", "status", "message")
    table.insert(0, "change", np.where(result["is_open"], "close", "open"))
    return {
        "With one site changed": table,
        "With no change": _frame(result, *(f"normal_{x}" for x in names)).set_axis(names, axis=1),
    }


_TABLES: dict[str, Callable[[xr.Dataset], dict[str, pd.DataFrame]]] = {
    "stress_test": _stress,
    "robust_vs_nominal": _comparison,
    "paper_procedure": _procedure,
    "volume_test": _volume_test,
    "sweep": _sweep,
    "pareto_front": _front,
    "worst_case": _worst_case,
    "hub_outage": _outage,
    "site_changes": _site_changes,
}

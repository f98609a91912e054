"""One picture for each study."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from hubroute.report.layout import AS_TEXT, COLOURS, INK
from hubroute.study.tabulate import plans_tested, study_of, tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(result: xr.Dataset, *, ax: Axes | None = None) -> Figure:
    """Draw the result of any study, and return its figure."""
    from matplotlib.figure import Figure

    draw = _PLOTS[study_of(result)]
    ax = ax or Figure((8, 5), layout="constrained").add_subplot()
    unit = f" ({result.attrs['unit']})" if result.attrs.get("unit") else ""
    measure = {"cost": "Cost", "late": "Share that is late"}.get(
        result.attrs.get("minimize", ""), f"Slowest delivery{unit}"
    )
    ax.set_title(draw(result, ax, measure), loc="left", weight="bold", **AS_TEXT)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    if 0 < len(ax.get_legend_handles_labels()[0]) <= 12:
        ax.legend(frameon=False)
    figure: Any = ax.get_figure(root=True)
    return figure


def _distributions(result: xr.Dataset, ax: Axes, dim: str, time: str) -> None:
    from matplotlib.ticker import PercentFormatter

    for label, colour in zip(result[dim].to_numpy(), COLOURS, strict=False):
        times = result["worst_time"].sel({dim: label}).to_numpy()
        order = np.argsort(times)[: np.isfinite(times).sum()]
        shares = result["weight"].to_numpy()[order].cumsum()
        steps = np.r_[times[order][:1], times[order]], np.r_[0 * shares[:1], shares]
        ax.step(*steps, where="post", color=colour, linewidth=2, label=label.capitalize())
    ax.set(xlabel=time, ylabel="Share of scenarios at or below", ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _stress(result: xr.Dataset, ax: Axes, time: str) -> str:
    _distributions(plans_tested(result), ax, "plan", time)
    ax.axvline(float(result["promise"]), color=INK, linestyle="--", linewidth=1, label="Promise")
    replanned, held = result["on_time"].to_numpy()
    if "routes" in result.attrs:
        return f"The timetable keeps the promise {held:.1%} of the time"
    return f"The promise is kept {replanned:.1%} of the time; with routes held, {held:.1%}"


def _comparison(result: xr.Dataset, ax: Axes, time: str) -> str:
    _distributions(result, ax, "design", time)
    gain, cost = result["gain"].item(), result["cost"].item()
    return f"Robust hubs gain {gain:.4g} under delay, and cost {cost:.4g} on a normal day"


def _procedure(result: xr.Dataset, ax: Axes, time: str) -> str:
    candidates = result["candidate"].to_numpy()
    ax.scatter(
        candidates,
        result["score"],
        60 * result["times_found"].to_numpy(),
        COLOURS[0],
        label="Score",
    )
    ax.axhline(float(result["optimum"]), color=COLOURS[1], label="Best on the common sample")
    ax.set(xlabel="Candidate hub set (larger if found more often)", ylabel=time, xticks=candidates)
    return f"The winner lies {result['winner_gap'].item():.2%} above the best design"


def _sweep(result: xr.Dataset, ax: Axes, time: str) -> str:
    objective = (
        result["objective"]
        if result["objective"].ndim
        else result["objective"].expand_dims(cell=[1])
    )
    across = max(objective.dims, key=objective.sizes.__getitem__)
    others = [dim for dim in objective.dims if dim != across and objective.sizes[dim] > 1]
    cells = itertools.product(*(objective[dim].to_numpy() for dim in others))
    for values, colour in zip(cells, itertools.cycle(COLOURS)):
        cell = dict(zip(others, values, strict=True))
        line = objective.sel(cell).sortby(across)
        label = ", ".join(f"{dim} {value}" for dim, value in cell.items()) or None
        ax.plot(line[across], line.to_numpy().ravel(), "o-", color=colour, label=label)
    ax.set(xlabel=str(across).capitalize(), ylabel=time, xticks=objective[across].to_numpy())
    failed = int(objective.isnull().sum())
    return f"Sweep of {objective.size} cells" + (f", {failed} without a design" if failed else "")


def _front(result: xr.Dataset, ax: Axes, time: str) -> str:
    name = result.attrs["expression"]
    ax.plot(result["objective"], result["value"], "o-", drawstyle="steps-post", color=COLOURS[0])
    for x, y, hubs in zip(
        result["objective"].data, result["value"].data, tables(result)["Front"]["hubs"], strict=True
    ):
        text = textwrap.shorten(hubs, 44, placeholder="…")
        ax.annotate(text, (x, y), (5, 5), textcoords="offset points", size=8, **AS_TEXT)
    ax.margins(0.08)
    ax.set_xlim(right=ax.get_xlim()[1] + 0.25 * np.ptp(ax.get_xlim()))
    ax.set_xlabel(time)
    ax.set_ylabel(name, **AS_TEXT)
    return f"Service against {name}"


_PLOTS: dict[str, Callable[[xr.Dataset, Axes, str], str]] = {
    "stress_test": _stress,
    "robust_vs_nominal": _comparison,
    "paper_procedure": _procedure,
    "sweep": _sweep,
    "pareto_front": _front,
}

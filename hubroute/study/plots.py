"""One picture for each study."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from hubroute.core.design.design import UNROUTED, Design
from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording.formats import percent
from hubroute.report.layout import AS_TEXT, COLOURS, INK, as_points, shorten
from hubroute.report.story import as_driven
from hubroute.study.tabulate import best_changes_first, plans_tested, study_of, tables
from hubroute.study.text import formats_of, loss_of_the_mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLE_WIDTH = 70


def plot(result: xr.Dataset, *, ax: Axes | None = None) -> Figure:
    """Draw the result of any study, and return its figure."""
    from matplotlib.figure import Figure

    if study_of(result) == "worst_case":
        return _worst_roads(result, ax)
    draw = _PLOTS[study_of(result)]
    height = max(5, 1.2 + 0.28 * result.sizes.get("site", 0))
    ax = ax or Figure((8, height), layout="constrained").add_subplot()
    unit = f" ({result.attrs['unit']})" if result.attrs.get("unit") else ""
    measure = {"cost": "Cost", "late": "Share that is late"}.get(
        result.attrs.get("minimize", ""), f"Slowest delivery{unit}"
    )
    if (
        result.attrs["study"] in ("sweep", "hub_outage", "site_changes")
        and formats_of(result).seconds
    ):
        measure = measure.removesuffix(unit)
    ax.set_title(draw(result, ax, measure), loc="left", weight="bold", **AS_TEXT)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    if 0 < len(ax.get_legend_handles_labels()[0]) <= 12:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.12), "ncols": 3}
        ax.legend(frameon=False, **(below if result.attrs["study"] == "hub_outage" else {}))
    figure: Any = ax.get_figure(root=True)
    return figure


def _distributions(result: xr.Dataset, ax: Axes, dim: str, time: str) -> None:
    from matplotlib.ticker import PercentFormatter

    for label, colour in zip(result[dim].to_numpy(), COLOURS, strict=False):
        times = result.get("value", result["worst_time"]).sel({dim: label}).to_numpy()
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
    if "varies" in result.attrs:
        return textwrap.fill(loss_of_the_mean(result), _TITLE_WIDTH)
    gain, cost = result["gain"].item(), result["cost"].item()
    return f"Robust hubs gain {gain:.4g} under delay, and cost {cost:.4g} on a normal day"


def _volume_test(result: xr.Dataset, ax: Axes, measure: str) -> str:
    places = np.arange(result.sizes["volume"])
    names = {"replanned": "Routes planned anew", "held": "Routes as planned"}
    for (plan, name), shift, colour in zip(names.items(), (-0.2, 0.2), COLOURS, strict=False):
        own = result.sel(plan=plan)
        bars = ax.bar(places + shift, own["objective"], 0.38, color=colour, label=name)
        ax.bar_label(bars, ["breaks\na limit" * bool(x) for x in own["broken"].data], size=8)
    ax.set_xticks(places, [str(plain(x)) for x in result.indexes["volume"]], **AS_TEXT)
    ax.set(xlabel="Volume", ylabel=measure)
    ax.margins(y=0.25)
    _label_axis(ax.yaxis, result, _kind(result))
    return "The same hubs under other volumes"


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
    return f"The winner lies {percent(result['winner_gap'].item())} above the best design"


def _label_axis(axis: Any, result: xr.Dataset, kind: str) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

    formats = formats_of(result)
    axis.set_major_formatter(FuncFormatter(lambda value, _: formats.of_kind(kind, value)))
    if kind == "time" and formats.seconds:
        minutes = np.ptp(axis.get_view_interval()) * formats.seconds / 60
        step = next((x for x in (5, 15, 30, 60, 120, 240, 720, 1440) if minutes < 8 * x), None)
        axis.set_major_locator(
            MultipleLocator(step * 60 / formats.seconds)
            if step and minutes > 10
            else MaxNLocator(6)
        )


def _kind(result: xr.Dataset) -> str:
    return {"cost": "money", "late": "share"}.get(result.attrs.get("minimize", ""), "time")


def _trade_off(result: xr.Dataset, ax: Axes) -> str:
    """Cost against time, each plan marked with its cell and its share on time."""
    table, formats = tables(result)["Cells"].dropna(subset="cost"), formats_of(result)
    time = "last_delivery" if "last_delivery" in table else "worst_time"
    axes = [str(dim) for dim in result["objective"].dims if result.sizes[dim] > 1]
    lines = table.groupby(axes[1:]) if axes[1:] else [((), table)]
    for (values, line), colour in zip(lines, itertools.cycle(COLOURS)):
        label = ", ".join(f"{dim} {x}" for dim, x in zip(axes[1:], values, strict=True))
        ax.plot(line["cost"], line[time], "o-", color=colour, label=label or None)
        for row in line.to_dict("records"):
            said = [f"{row[dim]:g} {dim}".replace("vehicles", "vans") for dim in axes[:1]]
            said += (
                [f"{formats.of_kind('share', row['on_time'])} on time"] if "on_time" in row else []
            )
            ax.annotate(
                "\n".join(said),
                (row["cost"], row[time]),
                (6, 5),
                textcoords="offset points",
                size=9,
            )
    ax.margins(0.15)
    ax.set(xlabel="Cost of a night", ylabel="Slowest delivery")
    _label_axis(ax.xaxis, result, "money")
    _label_axis(ax.yaxis, result, "time")
    return "What each plan costs, and what it buys"


def _outage(result: xr.Dataset, ax: Axes, time: str) -> str:
    rows = np.arange(result.sizes["closed"])
    for shift, prefix, name, colour in zip(
        (-0.2, 0.2),
        ("", "stand_in_"),
        ("The other hubs", "With a stand-in"),
        COLOURS[1::-1],
        strict=True,
    ):
        bars = ax.barh(rows + shift, result[f"{prefix}objective"], 0.38, color=colour, label=name)
        sites = [str(plain(x)) * bool(prefix) for x in result["stand_in"].to_numpy()]
        marks = ["breaks a limit" * bool(x) for x in result[f"{prefix}broken"].to_numpy()]
        texts = [", ".join(filter(None, pair)) for pair in zip(sites, marks, strict=True)]
        ax.bar_label(bars, texts, padding=4, size=9, **AS_TEXT)
    ax.axvline(
        float(result["normal_objective"]),
        color=INK,
        linestyle="--",
        linewidth=1,
        label="No hub shut",
    )
    ax.set_yticks(rows, [str(plain(x)) for x in result["closed"].to_numpy()], **AS_TEXT)
    ax.set(xlabel=time, ylim=(len(rows) - 0.5, -0.5))
    ax.margins(x=0.3)
    _label_axis(ax.xaxis, result, _kind(result))
    return "With each hub shut"


def _site_changes(result: xr.Dataset, ax: Axes, measure: str) -> str:
    """A bar for each site, with what else changes beside it. It is hollow if a limit breaks."""
    result = best_changes_first(result)
    formats = formats_of(result)
    kind = _kind(result)
    changes = np.nan_to_num(result["change_in_objective"], posinf=0, neginf=0)
    rows = np.arange(len(changes))
    is_open = result["is_open"].to_numpy()
    is_broken = result["broken"].to_numpy() != ""
    hollow: dict[str, Any] = {"fill": False, "edgecolor": "grey", "linestyle": "--"}
    for name, is_kind, style in (
        ("Close it", is_open & ~is_broken, {"color": COLOURS[1]}),
        ("Open it", ~is_open & ~is_broken, {"color": COLOURS[0]}),
        ("Only by breaking a limit", is_broken, hollow),
    ):
        if is_kind.any():
            ax.barh(rows[is_kind], changes[is_kind], label=name, **style)
    others = {"cost": ("cost", "money"), "on_time": ("on time", "share")}
    others.pop({"money": "cost", "share": "on_time"}.get(kind, ""), None)
    for row in rows:
        own = result.isel(site=row)
        said = [formats.change(kind, own["normal_objective"].item(), own["objective"].item())]
        for figure, (name, its_kind) in others.items():
            if figure in own and said[0]:
                change = formats.change(
                    its_kind, own[f"normal_{figure}"].item(), own[figure].item()
                )
                said.append(f"{name} {change}".replace("no change", "unchanged"))
        text = ", ".join(filter(None, said)) or "no plan"
        if is_broken[row]:
            verb = "Closing" if is_open[row] else "Opening"
            limits = own["broken"].item().replace("_", "-")
            text = f"{verb} it breaks {limits}:\n{text}"
        where = max(changes[row], 0), row
        ax.annotate(text, where, (4, 0), textcoords="offset points", va="center", size=8, **AS_TEXT)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_yticks(rows, [shorten(plain(x)) for x in result.indexes["site"]], **AS_TEXT)
    low, high = min(changes.min(), 0), max(changes.max(), 0)
    span = high - low or 1
    ax.set(xlim=(low - 0.05 * span, high + 1.2 * span), ylim=(len(rows) - 0.5, -0.5), xticks=[])
    ax.set_xlabel(f"Change in {measure[0].lower()}{measure[1:]}")
    return "What closing or opening each site does"


def _service_cost(result: xr.Dataset, ax: Axes, measure: str) -> str:
    """The objective against the share that must be on time."""
    from matplotlib.ticker import PercentFormatter

    table = tables(result)["Cells"].sort_values("min_on_time")
    formats = formats_of(result)
    others = [str(dim) for dim in result["objective"].dims[:-1] if result.sizes[dim] > 1]
    lines = table.groupby(others) if others else [((), table)]
    for (values, line), colour in zip(lines, itertools.cycle(COLOURS)):
        label = ", ".join(f"{dim} {x}" for dim, x in zip(others, values, strict=True))
        ax.plot(line["min_on_time"], line["objective"], "o-", color=colour, label=label or None)
        for row in line.dropna(subset="objective").to_dict("records") * (not others):
            text = f"{formats.of_kind(_kind(result), row['objective'])}\n"
            text += f"{percent(row['on_time'])} on time"
            where = row["min_on_time"], row["objective"]
            ax.annotate(text, where, (-6, 6), textcoords="offset points", ha="right", **AS_TEXT)
    shares = result.indexes["min_on_time"]
    margin = 0.25 * (shares.max() - shares.min())
    ax.set(xticks=shares, xlim=(shares.min() - margin, shares.max() + margin / 3), ylabel=measure)
    ax.set_xlabel("Share that must be on time")
    ax.margins(y=0.2)
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _label_axis(ax.yaxis, result, _kind(result))
    failed = table.groupby("min_on_time")["objective"].count().loc[lambda x: x == 0].index
    if len(failed):
        return f"What service costs. No plan for {', '.join(map(percent, failed))}"
    return "What service costs"


def _worst_roads(result: xr.Dataset, ax: Axes | None) -> Figure:
    from hubroute.report.map import Drawing, draw

    axes = [axis for axis in ("lat", "lon", "x", "y") if axis in result]
    if not axes:
        raise InputError("A map of so many towns needs coordinates. Give the network some.")
    nodes, places = result.indexes["node"], result[axes].to_dataframe()
    ends = [nodes.get_indexer(result[x].to_numpy()) for x in ("origin", "destination", "next_stop")]
    hubs, time = np.flatnonzero(result["hub"].to_numpy()).tolist(), formats_of(result).time
    times, late = result["worst_time"].to_numpy(), tables(result)["Worst days"]["late"].iloc[-1]
    roads = counted(len(times) - 1, "late road")
    is_late, trunks = result["is_late"].any("links").to_numpy(), itertools.combinations(hubs, 2)
    titles = (
        f"With up to {roads}, no delivery takes longer than {time(times[-1])}",
        " · ".join(f"{count} late: {time(x)}" for count, x in enumerate(times)),
        f"Late on the worst day: {late or 'none'}",
    )
    is_own = ends[2] == np.arange(len(nodes))
    design = Design(np.where(is_own & ~result["hub"].to_numpy(), UNROUTED, ends[2]))
    routes = [as_driven(path, result.attrs["kind"] == "closed") for path in design.paths(0)]
    drawing = Drawing(
        [str(plain(node)) for node in nodes], as_points(places), places, design.hubs,
        routes, [(a, b, None) for a, b in trunks],
        list(zip(ends[0][is_late], ends[1][is_late], strict=True)),
        "Late on a worst day", titles,
    )  # fmt: skip
    return draw(drawing, ax)


def _sweep(result: xr.Dataset, ax: Axes, time: str) -> str:
    if result.sizes.get("min_on_time", 0) > 1:
        return _service_cost(result, ax, time)
    if "cost" in result and result["cost"].notnull().any():
        return _trade_off(result, ax)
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
    _label_axis(ax.yaxis, result, _kind(result))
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
    "volume_test": _volume_test,
    "sweep": _sweep,
    "pareto_front": _front,
    "hub_outage": _outage,
    "site_changes": _site_changes,
}

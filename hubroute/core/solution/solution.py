"""A design that has passed the audit, and what is proven about it."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.audit.faults import inspect, try_out
from hubroute.core.audit.result import trusted_bound
from hubroute.core.design.cost import total_cost
from hubroute.core.design.night import Night
from hubroute.core.design.timetable import Timetable
from hubroute.core.design.timing import Routes
from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import encode_options, format_of
from hubroute.core.problem.network import origin_of
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine_minimised, relative_gap
from hubroute.core.util.durations import start_of_day
from hubroute.core.util.frozen import Frozen, read_only
from hubroute.core.util.labels import Label, listing, locate, plain

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Differences this small come from the order in which legs are summed.
ROUNDING = 1e-9


class Design(NamedTuple):
    """A solution in node positions, for the package's own use. See `core.timing`."""

    successor: np.ndarray
    routes: Routes
    worst_times: np.ndarray

    def minimised(self, problem: Problem) -> np.ndarray:
        """By scenario: the time, the cost or the share that is late."""
        if problem.minimize == "late":
            return 1 - Night(problem, self.routes).on_time
        return self.worst_times if problem.minimize == "time" else total_cost(problem, self.routes)

    def paths(self, day: int) -> list[list[int]]:
        """The routes of one scenario, ordered by hub and then by first stop."""
        successor = self.successor[day].tolist()
        paths = [[first] for first in np.flatnonzero(self.routes.stops[day]).tolist()]
        for path in paths:
            while successor[path[-1]] != path[-1]:
                path.append(successor[path[-1]])
        return sorted(paths, key=lambda path: path[-1])


def values_if_valid(problem: Problem, successor: np.ndarray) -> np.ndarray:
    """By scenario, the time or cost of sound routes; inf where they break any rule."""
    routes, worst, broken = try_out(problem, successor)
    values = Design(successor, routes, worst).minimised(problem)
    return np.where(broken.any(axis=0) | np.isinf(worst), np.inf, values)


def objective_of(problem: Problem, successor: np.ndarray | None) -> float:
    if successor is None:
        return np.inf
    return combine_minimised(problem, values_if_valid(problem, successor))


class Solution(Frozen):
    """A valid design. Immutable; its times are computed from its routes.

    Get one from `solve`, `audit`, `load_solution` or `Block.solution`, not from the constructor.

    Attributes:
        problem: The problem that it solves.
        status: `"optimal"` if proven to within the gap asked for, else `"feasible"`.
        objective: The worst times of the scenarios, combined by `problem.risk`; or under
            `minimize="cost"` or `"late"`, their costs or late shares, averaged by their weights.
        bound: No design has a lower objective. 0 if the model minimised something else.
        gap: `(objective - bound) / objective`; or the model's gap, if it had its own objective.
        hubs: Their labels, in network order.
        model_objective: The value of the model's own objective, if it had one; else None.
        method: What found the design.
        seconds: How long that took.
    """

    problem: Problem
    status: str
    objective: float
    bound: float
    gap: float
    hubs: tuple[Label, ...]
    model_objective: float | None
    method: str
    seconds: float
    _design: Design

    def __init__(
        self,
        problem: Problem,
        successor: np.ndarray,
        *,
        method: str,
        bound: float | Callable[[float], float] = 0.0,
        tolerance: float = -1.0,
        seconds: float = 0.0,
        model_result: tuple[float, float] | None = None,
    ) -> None:
        successor = np.array(successor, dtype=np.int64)
        design = Design(successor, *inspect(problem, successor))
        objective = combine_minimised(problem, design.minimised(problem))
        bound = trusted_bound(bound(objective) if callable(bound) else bound, objective)
        bound = objective if bound >= objective * (1 - ROUNDING) else max(float(bound), 0.0)
        model_objective, gap = model_result or (None, relative_gap(objective, bound))
        nodes = problem.network.nodes
        self._set(
            problem=problem,
            status="optimal" if gap <= tolerance + ROUNDING else "feasible",
            objective=objective,
            bound=bound,
            gap=gap,
            hubs=tuple(nodes[successor[0] == np.arange(len(nodes))]),
            model_objective=model_objective,
            method=method,
            seconds=seconds,
            _design=design,
        )

    @property
    def worst_time(self) -> xr.DataArray:
        """The slowest delivery in each scenario."""
        return self._over_scenarios(self._design.worst_times, "worst_time")

    @property
    def drive_time(self) -> xr.DataArray:
        """The driving of all vans as they collect, in each scenario."""
        return self._over_scenarios(self._design.routes.drive.sum(axis=1), "drive_time")

    @property
    def cost(self) -> xr.DataArray:
        """What each scenario costs; 0 if the problem has no costs."""
        return self._over_scenarios(total_cost(self.problem, self._design.routes), "cost")

    @property
    def on_time(self) -> xr.DataArray:
        """The share of the volume that is on time in each scenario. It needs `due`."""
        if self.problem.due is None:
            raise InputError(
                "on_time needs due. Say in the problem when deliveries should be done."
            )
        return self._over_scenarios(Night(self.problem, self._design.routes).on_time, "on_time")

    @property
    def hub_flow(self) -> xr.DataArray:
        """Over (scenario, origin, destination), hubs only: the volume from one's nodes to the
        other's.

        It needs `flows`.
        """
        if self.problem.flows is None:
            raise InputError("hub_flow needs flows. Say in the problem who sends what to whom.")
        return self._over_hubs("hub_flow")

    @property
    def trucks(self) -> xr.DataArray:
        """Over (scenario, origin, destination), hubs only: how many trucks run."""
        return self._over_hubs("trucks")

    def _over_hubs(self, name: str) -> xr.DataArray:
        import xarray as xr

        night, network = Night(self.problem, self._design.routes), self.problem.network
        ends = [network.nodes[night.hubs].rename(dim) for dim in ("origin", "destination")]
        return xr.DataArray(getattr(night, name), [network.scenarios, *ends], name=name)

    def _over_scenarios(self, values: np.ndarray, name: str) -> xr.DataArray:
        import xarray as xr

        return xr.DataArray(read_only(values.copy()), [self.problem.scenarios.labels], name=name)

    def routes(self, scenario: Label = None) -> tuple[tuple[Label, ...], ...]:
        """Routes from first stop to hub. With one scenario or one timetable, name none."""
        labels = self.problem.network.nodes.tolist()
        paths = self._design.paths(named_day(self, scenario))
        return tuple(tuple(labels[node] for node in path) for path in paths)

    def delivery_times(self, scenario: Label = None, *, timetabled: bool = False) -> xr.DataArray:
        """Over (origin, destination): from the start of collection until a parcel is delivered.

        By default it is the earliest that each could arrive, if a van met every truck; the largest
        is then the scenario's worst time. `timetabled=True` follows the timetable, in which a van
        leaves once a day. With one timetable, `scenario` defaults to the slowest.
        """
        import xarray as xr

        schedule, nodes = timetable_of(self, named_day(self, scenario)), self.problem.network.nodes
        ends = [nodes.rename("origin"), nodes.rename("destination")]
        return xr.DataArray(
            (schedule.delivered() if timetabled else schedule.earliest())[schedule.home],
            ends,
            name="delivery_time",
        )

    def timetable(self, scenario: Label = None, start: Any = None) -> pd.DataFrame:
        """A row for each call of a van or truck: leg, vehicle, hub, order, node, and the time
        elapsed at its arrival and departure. With `flows`, `load` is what it leaves with.
        Over 50 trucks from one hub to another share their two rows.

        A `start` such as `"18:00"` adds `arrives` and `departs`, as in `"day 2 03:15"`.
        """
        seconds = start_of_day(start, self.problem.network.unit)
        return timetable_of(self, named_day(self, scenario)).timetable(seconds)

    def to_frame(self) -> pd.DataFrame:
        """One row a stop: scenario, hub, vehicle, order, node and the time elapsed on arrival.

        Each route ends with a row for its hub. Vehicles are numbered from 1 in each scenario.
        """
        network = self.problem.network
        rows, stop_time = [], self.problem.visits.stop_time
        for day, times in enumerate(network.values):
            for vehicle, path in enumerate(self._design.paths(day), 1):
                here, elapsed = (
                    (path[-1] if self.problem.route_kind.starts_at_hub else path[0]),
                    0.0,
                )
                for order, node in enumerate(path, 1):
                    here, elapsed = node, elapsed + times[here, node]
                    rows.append((day, path[-1], vehicle, order, node, elapsed))
                    elapsed += stop_time[node]
        frame = pd.DataFrame(
            rows, columns=["scenario", "hub", "vehicle", "order", "node", "elapsed"]
        )
        labels = {"scenario": network.scenarios, "hub": network.nodes, "node": network.nodes}
        return frame.assign(**{c: index[frame[c].to_numpy(int)] for c, index in labels.items()})

    def to_dataset(self) -> xr.Dataset:
        """`hub`, `next_stop`, `radius`, `worst_time` `drive_time` and any `cost`."""
        import xarray as xr

        network, (successor, routes, _) = self.problem.network, self._design
        return xr.Dataset(
            {
                "hub": ("node", successor[0] == np.arange(len(network.nodes))),
                "next_stop": (("scenario", "node"), network.nodes.to_numpy()[successor]),
                "radius": (("scenario", "node"), routes.longest(routes.inbound)),
                "worst_time": self.worst_time,
                "drive_time": self.drive_time,
                **({"cost": self.cost} if self.problem.costs else {}),
                **({} if self.problem.due is None else {"on_time": self.on_time}),
            },
            coords={"node": network.nodes},
            attrs={name: getattr(self, name) for name in ("status", "objective", "bound", "gap")},
        )

    def to_dict(self) -> dict[str, Any]:
        """What `hubroute solve --json` prints."""
        network, design = self.problem.network, self._design
        labels = [plain(node) for node in network.nodes]
        cost, problem = total_cost(self.problem, design.routes), self.problem
        shown = {"on_time": problem.due, "hub_flow": problem.flows, "trucks": problem.flows}
        night = {
            name: getattr(self, name).to_numpy()
            for name, needs in shown.items()
            if needs is not None
        }
        return {
            "format": format_of(self.problem),
            **{name: getattr(self, name) for name in ("status", "objective", "bound", "gap")},
            "hubs": [plain(hub) for hub in self.hubs],
            "scenarios": [
                {
                    "scenario": plain(scenario),
                    "worst_time": float(design.worst_times[day]),
                    "drive_time": float(design.routes.drive[day].sum()),
                    **({"cost": float(cost[day])} if self.problem.costs else {}),
                    **{name: values[day].tolist() for name, values in night.items()},
                    "routes": [[labels[node] for node in path] for path in design.paths(day)],
                }
                for day, scenario in enumerate(network.scenarios)
            ],
            "problem": encode_options(self.problem),
            **({"against": origin_of(network)["budget"]} if network.budget else {}),
            **{name: getattr(self, name) for name in ("model_objective", "method", "seconds")},
        }

    def plot(self, scenario: Label = None, *, ax: Axes | None = None) -> Figure:
        """Draw the map of one scenario, by default the slowest, and return its figure."""
        from hubroute.report.map import draw_map

        return draw_map(self, scenario, ax)

    def save(
        self, path: str | PathLike[str], *, start: Any = None, baseline: Solution | None = None
    ) -> None:
        """Write .json, .nc, .csv, .xlsx, .geojson, .png, .svg, .pdf or .html, by extension.

        Args:
            path: The file.
            start: When collection starts, such as `"18:00"`. It shows in .xlsx and .html, and
                .json and .nc keep it for `hubroute audit`.
            baseline: Another design on the same network, to compare with. For .xlsx and .html.
        """
        from hubroute.report.save import save_solution

        save_solution(self, path, start, baseline)

    def __repr__(self) -> str:
        from hubroute.core.wording.figures import Figures
        from hubroute.core.wording.summary import summarize

        return summarize(Figures(self))


def design_of(solution: Solution) -> Design:
    return solution._design


def timetable_of(solution: Solution, day: int) -> Timetable:
    return Timetable(solution.problem, solution._design, day)


def named_day(solution: Solution, scenario: Label) -> int:
    """As `day_of`, but the scenario may be left out only if all have the same routes."""
    problem = solution.problem
    if scenario is None and problem.reroute and problem.scenarios.count > 1:
        raise InputError(
            f"Routes differ by scenario, so name one of {listing(problem.scenarios.labels)}."
        )
    return day_of(solution, scenario)


def day_of(solution: Solution, scenario: Label) -> int:
    """The position of a scenario; None stands for the slowest."""
    if scenario is None:
        return int(solution._design.worst_times.argmax())
    return int(locate(solution.problem.scenarios.labels, [scenario], "scenario")[0])

"""The result that users get: an audited design, by label, as tables, arrays and files."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.audit.audited import Audited, named_day, timetable_of
from hubroute.core.design.cost import total_cost, van_costs
from hubroute.core.design.lanes import lanes_of
from hubroute.core.design.night import Night
from hubroute.core.errors import InputError
from hubroute.core.problem.arguments import has_costs
from hubroute.core.problem.encoding import encode_options, format_of
from hubroute.core.problem.network import origin_of
from hubroute.core.solution.via import via_rows
from hubroute.core.util.durations import start_of_day
from hubroute.core.util.frozen import read_only
from hubroute.core.util.labels import Label, plain
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.summary import summarize

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LANE_COLUMNS = [
    "wave", "origin", "destination", "volume", "trucks", "fill", "leave", "arrive", "km", "cost",
]  # fmt: skip


class Solution(Audited):
    """A valid design. Immutable; its times are computed from its routes.

    Get one from `solve`, `audit`, `load_solution` or `Block.solution`, not from the constructor.

    Attributes:
        problem: The problem that it solves.
        status: `"optimal"` if proven to within the gap asked for, else `"feasible"`.
        objective: The worst times of the scenarios, combined by `problem.risk`; or under
            `minimize="cost"`, their costs, combined by `problem.cost_risk`; or under `"late"`, the
            mean share that is late.
        bound: No design has a lower objective. 0 if the model minimised something else.
        gap: `(objective - bound) / objective`; or the model's gap, if it had its own objective.
        hubs: Their labels, in network order.
        model_objective: The value of the model's own objective, if it had one; else None.
        method: What found the design.
        seconds: How long that took.
    """

    @property
    def worst_time(self) -> xr.DataArray:
        """The slowest delivery in each scenario."""
        return self._over_scenarios(self._timed.worst_times, "worst_time")

    @property
    def drive_time(self) -> xr.DataArray:
        """The driving of all vans as they collect, in each scenario."""
        routes = self._timed.routes
        return self._over_scenarios(routes.total(routes.drive), "drive_time")

    @property
    def cost(self) -> xr.DataArray:
        """What each scenario costs; 0 if the problem has no costs."""
        return self._over_scenarios(total_cost(self.problem, self._timed.routes), "cost")

    @property
    def on_time(self) -> xr.DataArray:
        """The share of the volume that is on time in each scenario. It needs `due`."""
        if self.problem.due is None:
            raise InputError(
                "on_time needs `due`. Say in the problem when deliveries should be done."
            )
        return self._over_scenarios(Night(self.problem, self._timed.routes).on_time, "on_time")

    @property
    def hub_flow(self) -> xr.DataArray:
        """Over (scenario, origin, destination), hubs only: the volume between their nodes.

        It needs `flows`.
        """
        if self.problem.flows is None:
            raise InputError("hub_flow needs `flows`. Say in the problem who sends what to whom.")
        return self._over_hubs("hub_flow")

    @property
    def trucks(self) -> xr.DataArray:
        """Over (scenario, origin, destination), hubs only: the trucks of all waves and types."""
        return self._over_hubs("trucks")

    @property
    def lane_trucks(self) -> xr.DataArray:
        """Over (scenario, wave, origin, destination, truck_type), hubs only: how many run."""
        import xarray as xr

        scenarios, *ends = self.trucks.indexes.values()
        types = pd.Index(self.problem.line_haul.by_type("name").tolist(), name="truck_type")
        coords = [scenarios, pd.Index([1, 2], name="wave"), *ends, types]
        counts = Night(self.problem, self._timed.routes).lane_trucks
        return xr.DataArray(counts, coords, name="lane_trucks")

    @property
    def via(self) -> xr.DataArray:
        """Over (scenario, origin, destination): the label of the hub that a pair of hubs sends by.

        It is the destination for trucks that go direct in the first wave, and the origin for those
        that go direct in the second. It is missing where the pair is not two hubs with towns.
        """
        import xarray as xr

        network = self.problem.network
        design = self._timed.design
        labels = np.array(network.nodes.tolist(), object)[design.hubs][design.full_via]
        via = np.full(network.values.shape, None)
        is_served = design.served_pairs(self.problem.places.is_town)
        via[:, design.hubs[:, None], design.hubs] = np.where(is_served, labels, np.array(None))
        ends = [network.nodes.rename(dim) for dim in ("origin", "destination")]
        return xr.DataArray(via, [network.scenarios, *ends], name="via")

    def _over_hubs(self, name: str) -> xr.DataArray:
        """The array of `Night` with this name, labelled."""
        import xarray as xr

        night = Night(self.problem, self._timed.routes)
        network = self.problem.network
        ends = [network.nodes[night.hubs].rename(dim) for dim in ("origin", "destination")]
        return xr.DataArray(getattr(night, name), [network.scenarios, *ends], name=name)

    def _over_scenarios(self, values: np.ndarray, name: str) -> xr.DataArray:
        """These values, labelled by scenario."""
        import xarray as xr

        return xr.DataArray(read_only(values.copy()), [self.problem.scenarios.labels], name=name)

    def routes(self, scenario: Label = None) -> tuple[tuple[Label, ...], ...]:
        """Routes from first stop to hub. With one scenario or one timetable, name none.

        Each full van has a route of its own.
        """
        labels = self.problem.network.nodes.tolist()
        vans = self._timed.vans(named_day(self, scenario))
        return tuple(tuple(labels[node] for node in van.path) for van in vans)

    def vans(self, scenario: Label = None) -> pd.DataFrame:
        """A row for each van, in the order of `routes`. With one scenario or one timetable, name
        none.

        The columns are its `hub`, its `stops` as a tuple, the name of its `type`, whether it is a
        `full` van, the volumes `sent` from its stops and `received` there, the `minutes` and `km`
        that it drives in and out, and its `cost`. What the problem does not state is NaN: `sent`
        with no `demand`, `received` with no `flows`, and `km` with no `distances`.
        """
        problem = self.problem
        day = named_day(self, scenario)
        routes = self._timed.routes.on(slice(day, day + 1))
        vans = self._timed.vans(day)
        firsts = [van.visits[0] for van in vans]
        labels = problem.network.nodes.tolist()
        sent, received, km = np.full((3, *routes.stops.shape), np.nan)
        if problem.demand is not None:
            sent = routes.over_stops(problem.visits.on(day).van_loads[0])
        if problem.flows is not None:
            received = routes.over_stops(problem.visits.on(day).van_loads[1])
        if problem.distances is not None:
            km = routes.km + routes.km_out
        figures = {
            "sent": sent,
            "received": received,
            "minutes": routes.drive + routes.drive_out,
            "km": km,
            "cost": sum(van_costs(problem, routes).values(), np.zeros(routes.stops.shape)),
        }
        frame = pd.DataFrame(
            {
                "hub": [labels[van.path[-1]] for van in vans],
                "stops": [tuple(labels[stop] for stop in van.path[:-1]) for van in vans],
                "type": [problem.fleet.types[van.van_type].name for van in vans],
                "full": np.array([van.is_full for van in vans], bool),
                **{name: values[0, firsts] for name, values in figures.items()},
            }
        )
        return frame

    def lanes(self, scenario: Label = None) -> pd.DataFrame:
        """A row for each lane that trucks run on. With one scenario or one timetable, name none.

        The columns are its `wave`, 1 or 2; its `origin` and `destination`; its `volume`; how many
        `trucks` carry that, and their `fill`, from 0 to 1; the time elapsed when they `leave` and
        `arrive`; its length in `km`; and the `cost` of all its trucks. What the problem does not
        state is NaN: `volume` with no `flows`, `fill` with no capacity, and `km` with no
        `distances`. `lane_trucks` has the trucks by type.
        """
        rows = self._lane_rows(named_day(self, scenario), self.problem.network.nodes.tolist())
        frame = pd.DataFrame(rows, columns=_LANE_COLUMNS)
        if self.problem.flows is None:
            frame["volume"] = np.nan
        return frame

    def _lane_rows(self, day: int, labels: list[Label]) -> list[tuple[Any, ...]]:
        """Those of one scenario, with these labels for the nodes."""
        night = Night(self.problem, self._timed.routes, slice(day, day + 1))
        rows = []
        for lane in lanes_of(self.problem, night):
            ends = labels[lane.origin], labels[lane.destination]
            load = lane.volume, lane.truck_count, lane.fill
            rows.append((lane.wave, *ends, *load, lane.leaves, lane.arrives, lane.km, lane.cost))
        return rows

    def delivery_times(self, scenario: Label = None, *, timetabled: bool = False) -> xr.DataArray:
        """Over (origin, destination), towns only: from the start of collection until a parcel is
        delivered.

        By default it is the earliest that each could arrive, if a van met every truck; the largest
        is then the scenario's worst time. `timetabled=True` follows the timetable, in which a van
        leaves once a day. With one timetable, `scenario` defaults to the slowest.
        """
        import xarray as xr

        schedule = timetable_of(self, named_day(self, scenario))
        towns = schedule.towns
        nodes = self.problem.network.nodes[towns]
        ends = [nodes.rename("origin"), nodes.rename("destination")]
        times = schedule.earliest()
        if timetabled:
            times = schedule.delivered()
        return xr.DataArray(times[np.ix_(schedule.home[towns], towns)], ends, name="delivery_time")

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
        With `van_types`, the column `type` names each one's.
        """
        network = self.problem.network
        rows = []
        stop_time = self.problem.visits.stop_time
        for day, times in enumerate(network.values):
            for vehicle, van in enumerate(self._timed.vans(day), 1):
                path = van.path
                type_name = self.problem.fleet.types[van.van_type].name
                if self.problem.route_kind.starts_at_hub:
                    here = path[-1]
                else:
                    here = path[0]
                elapsed = 0.0
                for order, node in enumerate(path, 1):
                    elapsed += times[here, node]
                    here = node
                    rows.append((day, path[-1], vehicle, order, node, elapsed, type_name))
                    elapsed += stop_time[node]
        frame = pd.DataFrame(
            rows, columns=["scenario", "hub", "vehicle", "order", "node", "elapsed", "type"]
        )
        if self.problem.van_types is None:
            frame = frame.drop(columns="type")
        labels = {"scenario": network.scenarios, "hub": network.nodes, "node": network.nodes}
        return frame.assign(**{c: index[frame[c].to_numpy(int)] for c, index in labels.items()})

    def to_dataset(self) -> xr.Dataset:
        """`hub`, `next_stop`, `radius`, `worst_time`, `drive_time`, and any `cost` or `via`.

        A closed site is its own `next_stop`, as a hub is.
        """
        import xarray as xr

        network = self.problem.network
        design = self._timed.design
        routes = self._timed.routes
        variables: dict[str, Any] = {
            "hub": ("node", design.is_hub),
            "next_stop": (("scenario", "node"), network.nodes.to_numpy()[design.following]),
            "radius": (("scenario", "node"), routes.longest(routes.inbound)[:, : design.nodes]),
            "worst_time": self.worst_time,
            "drive_time": self.drive_time,
        }
        if has_costs(self.problem):
            variables["cost"] = self.cost
        if self.problem.due is not None:
            variables["on_time"] = self.on_time
        if self.problem.transfers:
            variables["via"] = self.via
        return xr.Dataset(variables, coords={"node": network.nodes}, attrs=self._standing())

    def _standing(self) -> dict[str, Any]:
        """The objective, and what is proven about it."""
        return {name: getattr(self, name) for name in ("status", "objective", "bound", "gap")}

    def to_dict(self) -> dict[str, Any]:
        """What `hubroute solve --json` prints."""
        document = {"format": format_of(self.problem), **self._standing()}
        document["hubs"] = [plain(hub) for hub in self.hubs]
        document["scenarios"] = self._scenario_documents()
        document["problem"] = encode_options(self.problem)
        if self.problem.scenarios.budget:
            document["against"] = origin_of(self.problem.network)["budget"]
        for name in ("model_objective", "method", "seconds"):
            document[name] = getattr(self, name)
        return document

    def _scenario_documents(self) -> list[dict[str, Any]]:
        """For each scenario, its figures and its routes, as JSON holds them."""
        problem = self.problem
        timed = self._timed
        figures = {
            "worst_time": timed.worst_times,
            "drive_time": timed.routes.total(timed.routes.drive),
        }
        if has_costs(problem):
            figures["cost"] = total_cost(problem, timed.routes)
        if problem.due is not None:
            figures["on_time"] = self.on_time.to_numpy()
        if problem.flows is not None:
            figures["hub_flow"] = self.hub_flow.to_numpy()
            figures["trucks"] = self.trucks.to_numpy()
        labels = [plain(node) for node in problem.network.nodes]
        documents = []
        for day, scenario in enumerate(problem.scenarios.labels):
            document: dict[str, Any] = {"scenario": plain(scenario)}
            for name, values in figures.items():
                document[name] = values[day].tolist()
            vans = timed.vans(day)
            document["routes"] = [[labels[node] for node in van.path] for van in vans]
            if problem.van_types:
                document["types"] = [problem.fleet.types[van.van_type].name for van in vans]
            if problem.transfers:
                rows = via_rows(problem, timed.design, day)
                document["via"] = [[labels[node] for node in row] for row in rows]
            if problem.transfers or problem.truck_types:
                document["lanes"] = [_as_record(row) for row in self._lane_rows(day, labels)]
            documents.append(document)
        return documents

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
        return summarize(Figures(self))


def _as_record(lane: tuple[Any, ...]) -> dict[str, Any]:
    """A row of `lanes` for JSON, which has no NaN."""
    return {name: x for name, x in zip(_LANE_COLUMNS, lane, strict=True) if not pd.isna(x)}

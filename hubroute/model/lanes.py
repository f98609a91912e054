"""The volume and the trucks on each lane, where there are transfers or several types of truck."""

from typing import Any

import numpy as np

from hubroute.model.builder import ARCS, Builder
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.night import NightRows
from hubroute.model.transfers import VIA
from hubroute.model.truck_steps import tie_lane_trucks


class LaneRows:
    """`allocation` and `hub_flow` are the block's own."""

    def __init__(
        self, builder: Builder, data: Data, night: NightRows, allocation: Any, hub_flow: Any
    ) -> None:
        self._builder = builder
        self._data = data
        self._night = night
        self._allocation = allocation
        self._hub_flow = builder.distinct(*ARCS[1:]) * hub_flow

    def _carried(self) -> Any:
        """carried[k,l,m] is the volume from hub k to hub l if it goes by hub m, and otherwise 0."""
        builder = self._builder
        if "carried" not in builder.variables:
            scaling = self._night.scaling
            carried = builder.time("carried", VIA, np.inf, _carried_value, scaling)
            most = self._data.problem.scenarios.flows.totals.max() * builder.variables["via"]
            all_ways = carried.sum("hub") - self._hub_flow
            builder.require("all_carried", all_ways, "==", 0, scaling=scaling)
            builder.require("carried_via", carried - most, "<=", 0, scaling=scaling)
        return builder.variables["carried"].to_linexpr()

    def transferred(self) -> Any:
        """Over (scenario, node): the volume that changes trucks there."""
        builder = self._builder
        is_third = builder.distinct("origin", "hub") & builder.distinct("destination", "hub")
        return (1.0 * is_third * self._carried()).sum(ARCS[1:]).rename(hub="node")

    def tie_trucks(self, lane_trucks: Any) -> None:
        """Hold `lane_trucks` at the true counts."""
        builder = self._builder
        first_wave, second_wave = (builder.array(x, "wave") for x in np.eye(2))
        volume = first_wave * self._hub_flow
        if self._data.line_haul.waves > 1:
            carried = self._carried()
            first = carried.sum("destination").rename(hub="destination")
            second = carried.sum("origin").rename(hub="origin")
            volume = builder.distinct(*ARCS[1:]) * (first_wave * first + second_wave * second)
        runs = tie_lane_trucks(builder, self._data, lane_trucks, volume, self._night.scaling)
        first_runs, second_runs = (runs.sel(wave=wave, drop=True) for wave in (1, 2))
        if self._data.line_haul.waves == 1:
            self._night.require_any_truck(first_runs, self._allocation)
            return
        sends = builder.time("has_parcel", ARCS, 1, lambda x: x.known["hub_flow"] > 0, 1.0)
        self._night.require_any_truck(sends, self._allocation)
        goes = sends + builder.variables["via"]
        for name, end, other, lane_runs in (
            ("first", "origin", "destination", first_runs),
            ("second", "destination", "origin", second_runs),
        ):
            row = goes - lane_runs.rename({other: "hub"})
            builder.require(f"{name}_wave_runs", row, "<=", 1, builder.distinct(end, "hub"))


def _carried_value(design: DesignArrays) -> np.ndarray:
    """Over `VIA`."""
    return design.known["via"] * design.known["hub_flow"][..., None]

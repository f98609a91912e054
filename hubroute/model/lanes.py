"""The variables on lanes, where trucks are not all alike."""

from typing import Any

from hubroute.model.builder import Builder
from hubroute.model.data import Data
from hubroute.model.night import NightRows
from hubroute.model.truck_steps import tie_lane_trucks


def tie_lanes(
    builder: Builder, data: Data, night: NightRows, lane_trucks: Any, allocation: Any, hub_flow: Any
) -> None:
    """Hold `lane_trucks` at the true counts."""
    is_first = builder.array([1, 0], "wave")
    volume = is_first * builder.distinct("origin", "destination") * hub_flow
    runs = tie_lane_trucks(builder, data, lane_trucks, volume, night.scaling)
    night.require_any_truck(runs.sel(wave=1, drop=True), allocation)

"""The trucks of each lane as a step function of its volume, which keeps any mix of types exact."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hubroute.core.rules.rule import eased
from hubroute.core.util.machine import require_memory
from hubroute.model.builder import ARCS, LANES, Builder
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays

_BYTES_PER_STEP = 600
# A solver's tolerances cannot tell a smaller share of a truck from none.
_FINEST_FILL = 1e-4


class _Steps(NamedTuple):
    """Over (scenario, origin, destination, step): each mix that is the cheapest for some volume."""

    counts: np.ndarray  # Also over type.
    least: np.ndarray  # The least volume that takes it,
    most: np.ndarray  # and the most.
    is_reached: np.ndarray  # Whether there is so much volume.


def tie_lane_trucks(
    builder: Builder, data: Data, lane_trucks: Any, volume: Any, scaling: float
) -> Any:
    """Hold `lane_trucks` at the cheapest mix for `volume`. Returns 1 for each lane that runs.

    A lane takes at most one step j, and then has that step's trucks:

        sum_j least[j] step[j] <= volume <= sum_j most[j] step[j]
        lane_trucks[t] = sum_j counts[j,t] step[j]
    """
    steps = _list_steps(data)
    builder.add_dimension("step", steps.most.shape[-1])
    by_step = (*ARCS, "step")
    eligible = data.places.eligible
    is_lane = np.outer(eligible, eligible) & ~np.eye(data.nodes, dtype=bool)
    may_run = builder.array(np.arange(2) < data.line_haul.waves, "wave") * builder.arcs(is_lane)

    def value(design: DesignArrays) -> np.ndarray:
        """The first step that carries each lane's volume."""
        carried = design.known["lane_volume"][..., None]
        first = (carried <= steps.most[:, None]).argmax(axis=-1, keepdims=True)
        return (np.arange(steps.most.shape[-1]) == first) & (carried > 0)

    upper = (may_run * builder.array(steps.is_reached, *by_step)).transpose(*LANES, "step")
    step = builder.whole("truck_step", (*LANES, "step"), upper, value)
    runs = step.sum("step")
    builder.require("one_truck_step", runs, "<=", 1)
    least, most = (builder.array(x, *by_step) * step for x in (steps.least, steps.most))
    builder.require("lane_loads", volume - most.sum("step"), "<=", 0, scaling=scaling)
    builder.require("no_spare_step", least.sum("step") - volume, "<=", 0, scaling=scaling)
    mix = builder.array(steps.counts, *by_step, "truck_type") * step
    builder.require("truck_mix", lane_trucks - mix.sum("step"), "==", 0)
    return runs


def _list_steps(data: Data) -> _Steps:
    """Each step begins just above what the one before carries, until all the volume fits."""
    line_haul = data.line_haul
    flows = data.volumes * ~np.eye(data.nodes, dtype=bool)
    total = flows.sum(axis=(1, 2)).max() or 1.0
    smallest_flow = flows.min(where=flows > 0, initial=total)
    capacity = np.minimum(line_haul.by_type("capacity"), total)
    require_memory(
        _BYTES_PER_STEP * 2 * data.days * data.nodes**2 * total / capacity.min(),
        "The rows on lane_trucks",
        "Use solve with extend, which needs none.",
    )
    limited = capacity[capacity < total]
    margin = capacity.min() * smallest_fill(np.r_[flows.ravel(), limited] / capacity.min()) / 2
    prices = line_haul.prices(data.problem.scenarios.times)
    least = np.full(prices.shape[:-1], smallest_flow)
    volume = least
    found = []
    while (volume <= eased(total)).any():
        is_reached = volume <= eased(total)
        counts = line_haul.mix(volume * is_reached, prices)
        most = np.where(is_reached, counts @ capacity, total)
        found.append((counts, least, eased(np.minimum(most, total)), is_reached))
        least = most + margin
        volume = eased(eased(most))
    return _Steps(*(np.stack(field, axis=3) for field in zip(*found, strict=True)))


def smallest_fill(loads: np.ndarray) -> float:
    """The least share of a truck that a sum of `loads`, in trucks, can leave for the last one.

    That is a step of which 1 and every load are multiples. With none, it is 0, and the rows allow
    one empty truck behind trucks that are exactly full. The check after a solve finds that.
    """
    steps = 1
    while steps * _FINEST_FILL <= 1:
        in_steps = loads * steps
        is_off = np.abs(in_steps - in_steps.round()) > 1e-12 * in_steps
        if not is_off.any():
            return 1 / steps
        fraction = Fraction(loads[is_off][0]).limit_denominator(round(1 / _FINEST_FILL))
        if steps % fraction.denominator == 0:
            break
        steps = math.lcm(steps, fraction.denominator)
    return 0.0

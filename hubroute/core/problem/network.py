"""Travel times between places, in one scenario or many."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import as_coordinates
from hubroute.core.problem.delays import DelayBudget, Delays, draw, on_nodes
from hubroute.core.util.frozen import Frozen
from hubroute.core.util.labels import Label, as_index, as_list, counted, locate
from hubroute.core.util.machine import require_network_fits
from hubroute.core.util.tables import DIMS, Matrices, as_matrices, one_each

if TYPE_CHECKING:
    import xarray as xr


class Network(Frozen):
    """Travel times between places, in one scenario or many. Immutable.

    Times need be neither symmetric nor metric. `inf` means no link, and the diagonal counts as 0.

    Args:
        times: A DataArray over (scenario, origin, destination) or the last two, a square
            DataFrame, or an array. Nodes without labels are numbered from 0.
        coordinates: A DataFrame by node, with columns `lat` and `lon`, or `x` and `y`.
        weights: How likely each scenario is, in order or by label. Equal by default.
        name: A title for summaries and maps.
        unit: The unit of the times, such as `"min"`. It is only ever printed.
        notes: Credits, and how the data was understood.

    Attributes:
        nodes: The labels of the nodes, as a pandas Index.
        scenarios: The labels of the scenarios, as a pandas Index.
        values: The times, as a read-only NumPy array.
        probabilities: The weights, summing to 1, as a read-only NumPy array.
        budget: None, unless the scenarios are the normal day and some late days of a
            `DelayBudget`, as in a solution's network. `solve` then guards against that budget.
    """

    nodes: pd.Index
    scenarios: pd.Index
    values: np.ndarray
    probabilities: np.ndarray
    name: str
    unit: str
    notes: tuple[str, ...]
    budget: DelayBudget | None = None
    _coordinates: pd.DataFrame | None
    _undelayed: np.ndarray | None
    _origin: dict[str, Any]

    def __init__(
        self,
        times: Any,
        *,
        coordinates: Any = None,
        weights: Any = None,
        name: str = "",
        unit: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        if isinstance(times, Matrices):
            matrices = times
        else:
            matrices = as_matrices(times, "times")
        values, nodes, scenarios = matrices
        diagonal = np.arange(len(nodes))
        values[:, diagonal, diagonal] = 0
        _check_times(matrices)
        probabilities = _probabilities(weights, scenarios)
        if coordinates is not None:
            coordinates = as_coordinates(coordinates, nodes)
        self._set(
            values=values,
            nodes=nodes,
            scenarios=scenarios,
            probabilities=probabilities,
            name=str(name),
            unit=str(unit),
            notes=tuple(as_list(notes)),
            _coordinates=coordinates,
            _undelayed=None,
            _origin={},
        )

    @property
    def times(self) -> xr.DataArray:
        """The times over (scenario, origin, destination)."""
        import xarray as xr

        axes = zip(DIMS, (self.scenarios, self.nodes, self.nodes), strict=True)
        return xr.DataArray(self.values, [index.rename(dim) for dim, index in axes], name="times")

    @property
    def weights(self) -> xr.DataArray:
        """The probability of each scenario."""
        import xarray as xr

        return xr.DataArray(self.probabilities, [self.scenarios], name="weight")

    @property
    def coordinates(self) -> pd.DataFrame | None:
        """A copy of the coordinates, if there are any."""
        if self._coordinates is None:
            return None
        return self._coordinates.copy()

    @property
    def nominal(self) -> Network:
        """A normal day: the times before delays, a scenario named "nominal", or else the mean."""
        if self._undelayed is not None:
            times = self._undelayed
        elif "nominal" in list(self.scenarios):
            times = self.values[list(self.scenarios).index("nominal")]
        else:
            times = self._mean_while_open()
        return with_scenarios(self, times[None].copy(), ["nominal"])

    def _mean_while_open(self) -> np.ndarray:
        """Each link's mean time over the scenarios that have it."""
        is_open = np.isfinite(self.values)
        total = np.einsum("s,sij->ij", self.probabilities, np.where(is_open, self.values, 0))
        share = np.einsum("s,sij->ij", self.probabilities, is_open)
        return np.divide(total, share, out=np.full_like(total, np.inf), where=share > 0)

    def with_delays(
        self,
        probability: Any,
        factor: Any,
        scenarios: int,
        seed: int = 0,
        *,
        symmetric: bool = False,
    ) -> Network:
        """This network under random delays. See `Delays` for the arguments."""
        if len(self.scenarios) > 1:
            raise InputError(
                f"Delays are drawn on one matrix, and this network has {len(self.scenarios)} "
                "scenarios already. Use them as they are, or start from network.nominal."
            )
        delays = Delays(probability, factor, scenarios, seed, symmetric)
        require_network_fits(len(self.nodes), delays.scenarios)
        network = delayed(self, delays, 0, delays.scenarios)
        return remember_origin(network, delays=delays)

    def select(
        self, nodes: Iterable[Label] | None = None, *, scenarios: Iterable[Label] | None = None
    ) -> Network:
        """The part with these nodes and scenarios, in the order given.

        It keeps any `budget`, as long as the normal day comes first.
        """
        keep = _selection(self.nodes, nodes)
        days = _selection(self.scenarios, scenarios)
        times = Matrices(
            np.ascontiguousarray(self.values[np.ix_(days, keep, keep)]),
            as_index(self.nodes[keep], "node"),
            as_index(self.scenarios[days], "scenario"),
        )
        weights = self.probabilities[days]
        part = _like(self, times, weights if weights.any() else None)
        if self._undelayed is not None:
            part._set(_undelayed=self._undelayed[np.ix_(keep, keep)])
        if self.budget and days[0] == 0:
            remember_budget(part, on_nodes(self.budget, keep))
        return part

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file (`.nc`) that `read_network` restores whole."""
        from hubroute.io.netcdf import save_network

        save_network(self, path)

    def __repr__(self) -> str:
        title = ""
        if self.name:
            title = f" {self.name}"
        sizes = f"{counted(len(self.nodes), 'node')}, {counted(len(self.scenarios), 'scenario')}"
        if self.budget:
            sizes += f", under {self.budget!r}"
        return f"<Network{title}: {sizes}>"


def with_scenarios(network: Network, values: np.ndarray, labels: Iterable[Label]) -> Network:
    """The places of `network` with other times. Takes `values` over, without a copy."""
    return _like(network, Matrices(values, network.nodes, as_index(labels, "scenario")), None)


def delayed(network: Network, delays: Delays, start: int, stop: int) -> Network:
    """Scenarios `start` to `stop` of `delays`, drawn on the first matrix of `network`."""
    values = draw(delays, network.values[0], network.nodes, start, stop)
    return remember_undelayed(
        with_scenarios(network, values, range(start, stop)), network.values[0]
    )


def rebuilt(
    network: Network,
    convert: Callable[[np.ndarray], np.ndarray] = np.copy,
    nodes: pd.Index | None = None,
    **changes: Any,
) -> Network:
    """A copy with its times converted, its nodes renamed, or other arguments changed."""
    if nodes is None:
        nodes = network.nodes
    times = Matrices(convert(network.values), nodes, network.scenarios)
    weights = changes.pop("weights", network.probabilities)
    before = None
    if network._undelayed is not None:
        before = convert(network._undelayed)
    like = remember_undelayed(_like(network, times, weights, **changes), before)
    return remember_budget(like, network.budget)


def with_weights(network: Network, weights: np.ndarray) -> Network:
    """The same network with other weights. It shares its times."""
    like = copy.copy(network)
    like._set(probabilities=_probabilities(weights, network.scenarios))
    return like


def repeated(network: Network, labels: pd.Index, weights: np.ndarray) -> Network:
    """Each scenario several times in a row, under these labels. A single one is not copied."""
    nodes = len(network.nodes)
    if len(network.scenarios) == 1:
        values = np.broadcast_to(network.values, (len(labels), nodes, nodes))
    else:
        require_network_fits(nodes, len(labels))
        values = network.values.repeat(len(labels) // len(network.scenarios), axis=0)
    like = copy.copy(network)
    like._set(values=values, scenarios=labels, probabilities=_probabilities(weights, labels))
    remember_undelayed(like, network.nominal.values[0])
    return remember_origin(like, delays=None)


def undelayed(network: Network) -> np.ndarray | None:
    """The times on which its delays were drawn, if they were."""
    return network._undelayed


def remember_undelayed(network: Network, times: np.ndarray | None) -> Network:
    """Note those times on a network that has just been made, and return it."""
    network._set(_undelayed=times)
    return network


def origin_of(network: Network) -> dict[str, Any]:
    """How it was made, as JSON holds it, so that the same can be done again."""
    steps = {name: step for name, step in network._origin.items() if name == "reading"}
    delays = drawn_by(network)
    budget = network.budget
    if delays and isinstance(delays.probability, float) and isinstance(delays.factor, float):
        steps["delays"] = vars(delays)
    if budget:
        steps["budget"] = {"links": budget.links, "factor": np.asarray(budget.factor).tolist()}
    return steps


def drawn_by(network: Network) -> Delays | None:
    """The recipe that drew its scenarios, if one did."""
    return network._origin.get("delays")


def remember_budget(network: Network, budget: DelayBudget | None) -> Network:
    """Note the budget on a network that has just been made, and return it."""
    network._set(budget=budget)
    return network


def days_of(normal: Network, budget: DelayBudget, late_days: Iterable[np.ndarray] = ()) -> Network:
    """Only the normal day has weight, so costs and the share on time are its own."""
    values = np.array([normal.values[0], *late_days])
    labels = ["nominal", *(f"late {day}" for day in range(1, len(values)))]
    times = Matrices(values, normal.nodes, as_index(labels, "scenario"))
    days = remember_origin(_like(normal, times, np.eye(len(values))[0]), delays=None)
    return remember_budget(days, budget)


def remember_origin(network: Network, **steps: Any) -> Network:
    """Note how a network that has just been made was read or drawn, and return it."""
    network._set(_origin={**network._origin, **steps})
    return network


def _like(network: Network, times: Matrices, weights: np.ndarray | None, **changes: Any) -> Network:
    """A network with these times and weights, and otherwise like `network`."""
    kept = {name: getattr(network, name) for name in ("coordinates", "name", "unit", "notes")}
    like = Network(times, weights=weights, **{**kept, **changes})
    is_same = times.values.shape == network.values.shape  # Delays are drawn for one shape.
    if is_same:
        steps = {"reading", "delays"}
    else:
        steps = {"reading"}
    return remember_origin(like, **{k: v for k, v in network._origin.items() if k in steps})


def _selection(index: pd.Index, labels: Iterable[Label] | None) -> np.ndarray:
    """The positions of these labels; of all, for None."""
    if labels is None:
        return np.arange(len(index))
    positions = locate(index, as_list(labels), "select")
    if not len(positions):
        raise InputError(f"select needs at least one {index.name}.")
    return positions


def _check_times(matrices: Matrices) -> None:
    """Raise InputError for the first time that is negative, NaN or too large."""
    values, nodes, scenarios = matrices
    is_bad = ~(values >= 0) | ((values > 1e100) & np.isfinite(values))
    if not is_bad.any():
        return
    s, i, j = np.unravel_index(is_bad.argmax(), values.shape)
    origin, destination = nodes[[i, j]]
    value = values[s, i, j]
    size = "too large"
    if value < 0:
        size = "negative"
    if np.isnan(value):
        fault = "missing (NaN)"
    else:
        fault = f"{size} ({value:g})"
    others = ""
    if is_bad.sum() > 1:
        others = f" {is_bad.sum() - 1} more are unusable too."
    raise InputError(
        f"The time from {origin!r} to {destination!r} in scenario {scenarios.tolist()[s]!r} is "
        f"{fault}.{others} Give a time of 0 or more, or inf, which means no link."
    )


def _probabilities(weights: Any, scenarios: pd.Index) -> np.ndarray:
    """The weights in scenario order, checked, and scaled to add up to 1."""
    if weights is None:
        values = np.ones(len(scenarios))
    else:
        values = one_each(weights, scenarios, "weights")
    is_bad = ~np.isfinite(values) | (values < 0)
    if is_bad.any():
        raise InputError(
            f"The weight of scenario {scenarios[is_bad].tolist()[0]!r} is {values[is_bad][0]:g}. "
            "Weights must be 0 or more."
        )
    if not values.any():
        raise InputError("All weights are 0. Give at least one scenario a weight above 0.")
    # Weights that sum to 1 already stay bit for bit, so that saving and loading changes nothing.
    if abs(values.sum() - 1) < 1e-12:
        return values
    return values / values.sum()

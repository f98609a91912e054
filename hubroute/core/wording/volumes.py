"""What a plan does under each volume, and what overflows where a volume is too large for it."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hubroute.core.design.cost import total_cost
from hubroute.core.design.night import Night
from hubroute.core.problem.arguments import has_costs
from hubroute.core.problem.scenarios import stated_volumes, volume_labels
from hubroute.core.problem.variants import on_scenarios_of, volume_weights
from hubroute.core.rules import usages
from hubroute.core.rules.capacity import Capacity
from hubroute.core.rules.hub_capacity import HubCapacity
from hubroute.core.rules.rule import Usage
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.formats import amount


def by_volume(figures: Figures) -> pd.DataFrame:
    """A row for each volume; none unless they vary. Hubs are positions of nodes.

    Over the delays of one volume, its cost and its share on time are means, and the rest the most.
    """
    problem = figures.problem
    scenarios = problem.scenarios
    volumes = stated_volumes(problem)
    if volumes is None or not scenarios.volumes_vary:
        return pd.DataFrame()
    routes = figures.timed.routes
    night = Night(problem, routes)
    weights = volume_weights(problem)

    def most(by_day: np.ndarray) -> np.ndarray:
        """By volume."""
        return pd.DataFrame(by_day).groupby(scenarios.volume_of).max().to_numpy().squeeze()

    def mean(by_day: np.ndarray) -> np.ndarray:
        """By volume. The days of one that has no weight count alike."""
        counts = np.where(weights[scenarios.volume_of] > 0, scenarios.weights, 1.0)
        total = np.bincount(scenarios.volume_of, counts * by_day)
        return total / np.bincount(scenarios.volume_of, counts)

    columns = {
        "scenario": [str(plain(label)) for label in volume_labels(volumes)],
        "weight": weights,
        "volume": volumes.totals,
    }
    if has_costs(problem):
        columns["cost"] = mean(total_cost(problem, routes))
    if problem.due is not None:
        columns["on time"] = mean(night.on_time)
    columns["vans"] = most(routes.vans.sum(axis=1))
    columns["trucks"] = most(night.trucks.sum(axis=(1, 2)))
    handled = most(HubCapacity(problem).measure(figures.timed)).reshape(len(volumes), -1)
    handled = handled[:, night.hubs]
    capacity = figures.rules.places.capacity[night.hubs]
    fill = np.divide(handled, capacity, out=np.ones(handled.shape), where=capacity > 0)
    fullest = np.lexsort((handled, fill))[:, -1]
    columns["fullest hub"] = night.hubs[fullest]
    columns["handles"] = handled[np.arange(len(volumes)), fullest]
    if np.isfinite(capacity).any():
        columns["of capacity"] = np.where(np.isfinite(capacity[fullest]), fill.max(axis=1), np.nan)
    return pd.DataFrame(columns)


def overflows(figures: Figures) -> Iterator[str]:
    """By hub, the volume beyond its capacity or that of its vans, in the scenario with the most."""
    rules = on_scenarios_of(figures.rules, figures.problem)
    routes = figures.timed.routes
    nodes = len(figures.names)
    at_hubs, on_vans, full = np.zeros((3, len(routes.hub), nodes))
    for usage in usages(rules, figures.timed):
        if isinstance(usage.rule, HubCapacity):
            at_hubs = _excess(usage)
        if isinstance(usage.rule, Capacity):
            on_vans = routes.over_hubs(_excess(usage))[:, :nodes]
            full = routes.over_hubs(usage.broken)[:, :nodes]
    excess = at_hubs + on_vans
    day = int(excess.sum(axis=1).argmax())
    running = routes.over_hubs(routes.vans)[day]
    size = rules.fleet.largest_capacity
    more = np.zeros(nodes)
    if 0 < size < math.inf:
        more = np.ceil(on_vans[day] / size - 1e-9)
    for hub in np.argsort(-excess[day], kind="stable")[: np.count_nonzero(excess[day])]:
        parts = []
        if at_hubs[day, hub]:
            capacity = amount(rules.places.capacity[hub])
            parts.append(f"{amount(at_hubs[day, hub])} over its capacity of {capacity}")
        if on_vans[day, hub]:
            vans = f"{full[day, hub]:,.0f} of its {counted(int(running[hub]), 'van')}"
            parts.append(f"{amount(on_vans[day, hub])} too much on {vans}")
        if more[hub]:
            parts[-1] += f", which takes at least {more[hub]:,.0f} more"
        yield f"{figures.names[hub]}{figures.when(day)}: {'; '.join(parts)}."
    if more.any():
        yield (
            f"With the same routes, it would take at least {running.sum() + more.sum():,.0f} vans: "
            f"{running.sum():,.0f} for those, and {more.sum():,.0f} more, of {amount(size)} each."
        )


def _excess(usage: Usage) -> np.ndarray:
    """How far each route or hub is over its limit; 0 where it keeps it."""
    return np.where(usage.broken, usage.used - usage.limit, 0.0)

"""List sets of hubs by a quick estimate of their cost, so that only promising ones are annealed.

A route costs about its length out to its stops, shared among them. So each town has a cost at each
hub, and what is left is a location problem with capacities. The trucks are priced on its answer.
"""

import heapq
from collections.abc import Iterable

import numpy as np

from hubroute.core.rules.rule import peak
from hubroute.search.constraints.linear import Feature, Terms
from hubroute.search.constraints.night import volume_layers
from hubroute.search.constraints.volumes import usual_volume
from hubroute.search.instance import Instance
from hubroute.search.kernels.local.allocation import Allocation, estimate_sets, new_scratch
from hubroute.search.kernels.local.haul_estimate import HaulPrices
from hubroute.search.params import RACE
from hubroute.search.workers import Workers

HubSet = frozenset[int]


class SiteSets:
    """A best-first search over sets of hubs, by opening, closing or swapping one.

    The estimates keep the share `slack` of each hub's capacity free.

    Attributes:
        estimates: For each allowed set that has room for all demand and has been looked at.
    """

    def __init__(
        self, instance: Instance, workers: Workers, rng: np.random.Generator, slack: float = 0.0
    ) -> None:
        self._instance = instance
        self._workers = workers
        self._options = np.flatnonzero(instance.places.eligible)
        self._allocation = _allocation_of(instance, self._options, slack)
        self.estimates: dict[HubSet, float] = {}
        self._seen: set[HubSet] = set()
        self._unexpanded: list[tuple[float, float, list[int]]] = []
        counts = np.array(instance.places.counts)
        some = np.geomspace(1, len(counts), RACE.first_counts).round().astype(int) - 1
        seeds = []
        for count in np.unique(counts[some]):
            free = rng.permutation(instance.free_sites)[: count - len(instance.fixed_hubs)]
            seeds.append(frozenset([*instance.fixed_hubs.tolist(), *free.tolist()]))
        self.look_at(seeds)

    def explore(self, work: int) -> None:
        """Look at the neighbours of the best sets so far, for `work` pairs of town and hub."""
        while work > 0 and self._unexpanded and not self._workers.clock.expired:
            *_, hubs = heapq.heappop(self._unexpanded)
            new = self.look_at(self.neighbours(frozenset(hubs)))
            each = len(hubs) * self._allocation.loads.size + RACE.work_a_set
            work -= (1 + new) * (each + self._allocation.haul.flows.size // RACE.flows_a_pair)

    def ranking(self) -> list[HubSet]:
        """The sets that have an estimate, the best first."""
        return sorted(self.estimates, key=self.estimates.__getitem__)

    def neighbours(self, hubs: HubSet) -> list[HubSet]:
        """The sets of an allowed size with one hub more, one fewer, or one moved nearby."""
        instance = self._instance
        neighbourhood = instance.neighbourhood
        movable = sorted(hub for hub in hubs if neighbourhood.movable[hub])
        found = []
        if neighbourhood.counts[len(hubs) - 1]:
            found += [hubs - {hub} for hub in movable]
        if neighbourhood.counts[len(hubs) + 1]:
            found += [hubs | {site} for site in instance.free_sites.tolist() if site not in hubs]
        reach = max(RACE.swaps_a_hub, RACE.swaps_a_set // len(hubs))
        for hub in movable:
            near = neighbourhood.near_options[hub, : reach + 1].tolist()
            found += [hubs - {hub} | {site} for site in near if site not in hubs]
        return found

    def look_at(self, sets: Iterable[HubSet]) -> int:
        """Estimate those of these sets that are new, and return how many were."""
        new = [hubs for hubs in dict.fromkeys(sets) if hubs not in self._seen]
        self._seen.update(new)
        masks = np.zeros((len(new), self._instance.nodes), bool)
        for mask, hubs in zip(masks, new, strict=True):
            mask[list(hubs)] = True
        masks = masks[:, self._options]
        parts = np.array_split(masks, self._workers.threads)
        values = np.concatenate(self._workers.map(self._estimate, parts))
        demand = self._allocation.loads[0].sum()
        shortfalls = (demand * (1 - 1e-9) - masks @ self._allocation.capacity).clip(0)
        for hubs, value, shortfall in zip(new, values, shortfalls, strict=True):
            heapq.heappush(self._unexpanded, (shortfall, value, sorted(hubs)))
            if not shortfall and not self._instance.fleet_surplus(np.array(list(hubs))):
                self.estimates[hubs] = value
        return len(new)

    def _estimate(self, masks: np.ndarray) -> np.ndarray:
        """The estimate of each set; inf for any that time ran out on."""
        scratch = new_scratch(self._allocation, int(masks.sum(axis=1).max(initial=0)))
        values = np.full(len(masks), np.inf)
        sets = np.ascontiguousarray(masks)
        estimate_sets(self._allocation, scratch, sets, values, self._workers.stop)
        return values


def _allocation_of(instance: Instance, options: np.ndarray, slack: float) -> Allocation:
    """The location problem that stands in for the instance."""
    assert instance.scaling is not None
    problem = instance.problem
    places = instance.places
    nodes = instance.nodes
    towns = np.flatnonzero(places.is_town)
    objective = instance.scaling.linear.objective
    priced = objective.terms.take(objective.terms.row == objective.constant.argmax())
    rents = _weights_of(priced, Feature.HUB, nodes)
    by_pair = _weights_of(priced, Feature.STOP, nodes**2)
    times = instance.typical[np.ix_(towns, options)].T
    if problem.route_kind.starts_at_hub:
        times = times + instance.typical[np.ix_(options, towns)]
    loads = np.max(problem.visits.route_loads, axis=0).mean(axis=0)[towns]
    if not np.isfinite(problem.fleet.largest_capacity) or not loads.any():
        loads = np.ones(len(towns))
    usual_van = problem.fleet.by_type("capacity").mean()  # The price of driving is their mean too.
    share_of_route = instance.routes_needed(places.is_town, usual_van) * loads / loads.sum()
    costs = instance.scaling.drive_rate * times * share_of_route.clip(max=1)
    costs += by_pair.reshape(nodes, nodes)[np.ix_(towns, options)].T
    longest = min(problem.fleet.longest_shift, instance.data.no_link / 2)
    is_too_far = times + problem.visits.stop_time[towns] > longest
    is_too_far &= options[:, None] != towns
    usual = float(np.abs(costs[~is_too_far]).sum() / max((~is_too_far).sum(), 1))
    # Even a small part of a town that has to go there must spoil the set.
    costs[is_too_far] = 100 * (np.abs(rents).max() + len(towns) * usual + 1)
    handled = np.array([peak(load)[towns] for load in problem.visits.loads])
    if problem.hub_capacity is None:
        handled = handled[:1]
    return Allocation(
        costs=np.ascontiguousarray(costs),
        rents=rents[options],
        capacity=np.minimum((1 - slack) * places.capacity[options], handled[0].sum()),
        loads=np.ascontiguousarray(handled),
        haul=_haul_prices(instance, priced, options),
    )


def _haul_prices(instance: Instance, priced: Terms, options: np.ndarray) -> HaulPrices:
    """What the objective's terms charge for moving parcels between the options."""
    problem = instance.problem
    line_haul = problem.line_haul
    nodes = instance.nodes
    if not np.isin(priced.kind, (Feature.TRUCK_COST, Feature.FLOW)).any():
        blank = np.zeros((0, 0))
        return HaulPrices(blank, blank, blank, blank, np.zeros(0))
    ends = np.ix_(options, options)
    towns = np.flatnonzero(problem.places.is_town)
    weight = _weights_of(priced, Feature.TRUCK_COST, 1)
    each = line_haul.prices(instance.typical[ends], ends)
    each = weight * np.minimum(each, instance.ceiling)
    transfer = _weights_of(priced, Feature.TRANSFERRED, nodes)
    flows = volume_layers(problem, usual_volume(problem), each=False).on(0)
    return HaulPrices(
        flows=flows[np.ix_(towns, towns)],
        by_volume=_weights_of(priced, Feature.FLOW, nodes**2).reshape(nodes, nodes)[ends],
        cheapest=each.min(axis=-1),
        rate=(each / line_haul.by_type("capacity")).min(axis=-1),
        transfer=np.where(line_haul.may_transfer, transfer, np.inf)[options],
    )


def _weights_of(priced: Terms, kind: Feature, size: int) -> np.ndarray:
    """By place, the weights on one kind of feature."""
    own = priced.take(priced.kind == kind)
    return np.bincount(own.place, own.weight, size).astype(float)

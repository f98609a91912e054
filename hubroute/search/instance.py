"""A problem as the kernels take it."""

import math
from functools import cached_property

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.delays import DelayBudget, delays_within
from hubroute.core.problem.problem import (
    Problem,
    longest_time,
    promise,
)
from hubroute.core.problem.risk import Risk, combine, time_risk
from hubroute.core.problem.route_kind import RouteKind
from hubroute.core.problem.variants import equally_likely
from hubroute.core.rules.rule import eased
from hubroute.core.util.frozen import read_only
from hubroute.search.constraints.full_vans import counting_full_vans
from hubroute.search.constraints.linear import LinearModel, linear_model_of
from hubroute.search.constraints.scaling import Scaling
from hubroute.search.kernels.exact.tree import Matrices
from hubroute.search.kernels.routes.late_links import LateLinks, new_late_links
from hubroute.search.kernels.routes.state import CLOSED, MIRROR, REVERSE, ProblemData
from hubroute.search.neighbours import neighbourhood_of, usual_leg
from hubroute.search.params import REPAIR
from hubroute.search.workers import Workers

_KERNEL_KINDS = {RouteKind.MIRROR: MIRROR, RouteKind.REVERSE: REVERSE, RouteKind.CLOSED: CLOSED}


class Instance:
    """A design has `plans`: one for each scenario, or one timetable for all.

    A plan's value is its share of the objective, less `offset`. With no `scaling`, the problem is
    plain, and that is its worst time. With a `budget`, in node order, the problem has one scenario,
    and its times count as they are guaranteed under that.
    """

    def __init__(
        self, problem: Problem, linear: LinearModel | None = None, budget: DelayBudget | None = None
    ) -> None:
        if linear is None:
            linear = linear_model_of(problem)
        if linear.risk == "worst":  # A scenario of weight 0 would lose its terms, but it counts.
            problem = equally_likely(problem)
        self.problem = problem
        self.budget = budget
        self.places = places = problem.places
        times = read_only(np.ascontiguousarray(problem.scenarios.times))
        self.scenarios, self.nodes = times.shape[:2]
        self.share_routes = problem.scenarios.share_routes
        self.has_transfers = bool(problem.transfers)
        # Shared routes are timed on the mean of the scenarios, and then on each.
        self.layers = 1
        if self.share_routes:
            self.layers = 1 + self.scenarios
        if self.share_routes:
            self.plans = 1
        else:
            self.plans = self.scenarios
        is_link = np.isfinite(times)
        no_link = longest_time(problem)
        if budget:
            no_link *= 1 + float(np.max(budget.factor))
        self.delays = None
        if budget is not None:
            self.delays = read_only(delays_within(budget, times[0]))
            for_trucks = problem.line_haul.link_delays(times[0], self.delays)
            self.link_delays = read_only(np.minimum(for_trucks, no_link))
        delays_that_count = None
        if budget is not None and budget.links:
            delays_that_count = self.delays
        linear = counting_full_vans(problem, linear, delays_that_count)
        self.times = times
        if not is_link.all():
            self.times = read_only(np.minimum(times, no_link))
        links = problem.line_haul.links(times)
        self.links = read_only(np.minimum(links, no_link, out=links))  # The trucks' times.
        if np.array_equal(self.links, self.times):
            self.links = self.times
        if linear.closed_arcs is not None:
            is_link &= ~linear.closed_arcs
            self.times = read_only(np.where(is_link, times, no_link))
        # Every scenario of a valid design has a worst time below this.
        self.deadline = min(no_link, math.nextafter(promise(problem), math.inf))
        split_towns = len(problem.visits.split_towns)
        routes_a_hub = int(min(places.vans[places.eligible].max(), max(places.stops, 2)))
        self.data = ProblemData(
            nodes=self.nodes,
            towns=places.towns,
            hubs=places.counts[-1],
            slots=routes_a_hub + bool(split_towns),
            types=len(problem.fleet.types),
            split_towns=split_towns,
            kind=_KERNEL_KINDS[problem.route_kind],
            idle=problem.fleet.may_idle,
            max_stops=max(1, places.longest_route()),
            no_link=no_link,
            fleet=places.vans.astype(np.int64),
            is_site=~places.is_town,
            stop_time=problem.visits.stop_time,
            sort_time=places.sort_time,
        )
        self.free_sites = np.flatnonzero(places.eligible & ~places.fixed)
        self.fixed_hubs = np.flatnonzero(places.fixed)
        self.hub_sets = sum(map(self.sets_of, places.counts))
        self.typical = self._usual(self.times)
        self.typical_links = self._usual(self.links)
        self.neighbourhood = neighbourhood_of(places, self.typical, no_link)
        self.leg_time = usual_leg(places, self.typical, no_link)
        self._shortest: np.ndarray | None = None
        self.scaling: Scaling | None = None
        self.offset = linear.offset
        self.ceiling = self.deadline  # Every plan of a valid design has a value below this.
        self.is_linked = False
        # A plan's value is at least its worst time times this weight, plus the least price.
        self.time_weight = 1.0
        self.least_price = 0.0
        self.risk = time_risk(problem)  # How the values of the plans combine.
        is_plain = linear.is_blank and not self.share_routes and budget is None
        if not is_plain or places.may_do_nothing or self.has_transfers:
            self._take_prices(Scaling(self, linear))
        # Whether the objective adds plans up, rather than taking the worst.
        self.is_sum = self.plans > 1 and self.risk.kind != "worst"

    def _usual(self, times: np.ndarray) -> np.ndarray:
        """Each link's mean time over the scenarios that have it."""
        if len(times) == 1:
            return times[0]
        is_link = times < self.data.no_link
        count = is_link.sum(axis=0)
        total = times.sum(axis=0, where=is_link)
        return np.where(count, total / np.maximum(count, 1), self.data.no_link)

    def _take_prices(self, scaling: Scaling) -> None:
        """Set what differs from a plain problem, which has only the worst time to lower."""
        self.scaling = scaling
        self.offset -= scaling.shift
        self.ceiling = scaling.scale.ceiling
        self.is_linked = scaling.is_linked
        self.time_weight = scaling.time_weight
        self.least_price = scaling.least_price
        if scaling.prices_routes:
            self.risk = Risk.of(self.problem, scaling.linear.risk)
        elif not scaling.time_weight:
            self.risk = Risk.of(self.problem, "worst")

    def sets_of(self, hubs: int) -> int:
        """How many sets of so many hubs there are."""
        return math.comb(len(self.free_sites), hubs - len(self.fixed_hubs))

    def combine(self, values: np.ndarray) -> float:
        """The objective, from the values of the plans."""
        if self.is_sum:
            return self.risk.combine(values)
        return float(values.max())

    def shares(self, values: np.ndarray) -> np.ndarray:
        """What each plan counts for in the objective, given their values."""
        if self.plans > 1:
            return self.risk.shares(values)
        return np.ones(1)

    def least_values(self, least_times: np.ndarray) -> np.ndarray:
        """From bounds on the scenarios' worst times, bounds on the plans' values."""
        if self.share_routes:
            least_times = np.array([combine(self.problem, least_times)])
        return self.time_weight * least_times + self.least_price

    @cached_property
    def layered(self) -> tuple[np.ndarray, np.ndarray]:
        """Legs and links by plan. A timetable's have a last axis of layers: see
        `kernels.routes.timing`."""
        if not self.share_routes:
            return self.times, self.links

        def arrange(times: np.ndarray) -> np.ndarray:
            """The times with the scenarios on the last axis, after their mean."""
            layers = np.empty((1, self.nodes, self.nodes, self.scenarios + 1))
            layers[0, ..., 0] = np.tensordot(self.problem.scenarios.weights, times, 1)
            layers[0, ..., 1:] = times.transpose(1, 2, 0)
            return read_only(layers)

        legs = arrange(self.times)
        if self.links is self.times:
            return legs, legs
        return legs, arrange(self.links)

    @cached_property
    def extremes(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each link takes."""
        return self.times.min(axis=0), self.times.max(axis=0)

    @cached_property
    def reach(self) -> np.ndarray:
        """Over (town, node): False if no van gets from the first to a hub there within a shift.

        It is empty where there is no shift, or the shortest paths would take too long.
        """
        hubs = np.flatnonzero(self.places.eligible)
        shift = eased(self.problem.fleet.longest_shift)
        if shift == math.inf or len(hubs) * self.nodes**2 > REPAIR.work_for_reach:
            return np.ones((0, 0), bool)
        reach = np.ones((self.nodes, self.nodes), bool)
        to_hubs = shortest_paths(self.extremes[0].T, hubs).T
        reach[:, hubs] = to_hubs + self.data.stop_time[:, None] <= shift
        return reach

    @cached_property
    def slowest_links(self) -> np.ndarray:
        """The most that a truck takes on each link."""
        return self.links.max(axis=0)

    def late_links(self, data: ProblemData) -> LateLinks | None:
        """The kernels' memory for a guarantee, or None with no budget of late links."""
        if self.budget is None or self.delays is None:
            return None
        deadline = float(min(np.nextafter(self.deadline, 0), data.no_link / 2))
        matrices = self.times[0], self.links[0], self.delays, self.link_delays
        return new_late_links(data, *matrices, self.budget.links, deadline)

    @property
    def shortest_paths_work(self) -> int:
        """What the shortest paths would still cost, in the units of the branch and bound."""
        if self._shortest is not None:
            return 0
        return self.scenarios * self.nodes**3 // 8

    def matrices(self, workers: Workers) -> Matrices | None:
        """With the shortest paths in every scenario, or None if time ran out first."""
        if self._shortest is None:
            parts = np.array_split(self.times, min(self.scenarios, workers.task_count))
            paths = workers.map(lambda part: shortest_paths(part, stop=workers.stop), parts)
            self._shortest = None
            if not workers.stop[0]:
                self._shortest = np.concatenate(paths)
        if self._shortest is None:
            return None
        return Matrices(self.times, self.links, self._shortest)

    def unrouted(self, hubs: np.ndarray) -> Design:
        """One plan with these hubs, and no routes yet."""
        return Design.unrouted(hubs, self.nodes)

    def random_hubs(self, rng: np.random.Generator) -> np.ndarray | None:
        """Hubs whose vehicles fit the stops, or None if a few tries find none."""
        for count in rng.permutation(self.places.counts):
            sites = rng.permutation(self.free_sites)
            free = count - len(self.fixed_hubs)
            for _ in range(200):
                hubs = np.concatenate([self.fixed_hubs, sites[:free]])
                surplus = self.fleet_surplus(hubs)
                if not surplus:
                    return hubs
                if self.sets_of(count) == 1:
                    break
                old = rng.integers(free)
                new = rng.integers(free, len(sites))
                if (self.data.fleet[sites[old]] - self.data.fleet[sites[new]]) * surplus > 0:
                    sites[[old, new]] = sites[[new, old]]
        return None

    def allows(self, hubs: np.ndarray) -> bool:
        """Whether a design may have exactly these hubs."""
        is_chosen = self.places.eligible[hubs].all() and np.isin(self.fixed_hubs, hubs).all()
        return bool(is_chosen) and len(hubs) in self.places.counts and not self.fleet_surplus(hubs)

    def routes_needed(self, towns: np.ndarray, capacity: float | None = None) -> int:
        """About how many routes a mask of towns takes, by their number, loads and the shift.

        The vans have this `capacity`, which by default is that of the smallest.
        """
        problem = self.problem
        fleet = problem.fleet
        count = int(towns.sum())
        routes = count / self.data.max_stops
        if capacity is None:
            capacity = fleet.by_type("capacity").min()
        if capacity > 0:
            volume = max(load[:, towns].sum(axis=1).max() for load in problem.visits.route_loads)
            routes = max(routes, volume / capacity)
        shift = min(fleet.longest_shift, self.deadline / 2)
        if shift > 0:
            work = count * self.leg_time + problem.visits.stop_time[towns].sum()
            routes = max(routes, 2 * work / shift)  # Half of a shift may go on getting there.
        return min(math.ceil(routes), count)

    def stops_with(self, hubs: np.ndarray) -> int:
        """How many stops a design with these hubs has."""
        return self.places.towns - int(self.places.is_town[hubs].sum())

    def fleet_surplus(self, hubs: np.ndarray) -> int:
        """1 if these hubs have too many vehicles for the stops, -1 if too few, else 0."""
        vehicles = self.data.fleet[hubs].sum()
        stops = self.stops_with(hubs)
        if vehicles * self.data.max_stops < stops or vehicles < self.problem.route_kind.fewest_vans:
            return -1
        return int(vehicles > stops and not self.data.idle)

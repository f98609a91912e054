"""Branch and price on the cost. The bound is the least over the open nodes of the tree."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from hubroute.bounds.cost.cuts import capacity_cuts, open_hub_cuts
from hubroute.bounds.cost.days import days_of
from hubroute.bounds.cost.haul import Haul
from hubroute.bounds.cost.master import Master, Solved
from hubroute.bounds.cost.prices import Prices
from hubroute.bounds.cost.pricing import Pricing
from hubroute.bounds.cost.relaxation import Relaxation, stacked
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock

_COST_OF_A_TOWN = 10.0  # Prices are scaled to about this, which suits the solver's tolerances.
_NEAREST = 10  # The towns that the quick pricing tries before each stop.
_SMOOTHING = 0.6  # The share of the last duals in those that the quick pricing goes by.
# Of what is left between a node and the goal: a gain below this is not worth another round.
_SMALL_GAIN = 0.02
_TURNS_A_BOUND = 30  # Of the quick pricing, so that a long first node has a bound to show.
_FRACTION = 1e-4


class Node(NamedTuple):
    """A part of the designs, by the bounds of some plain variables."""

    bound: float
    number: int
    lower: np.ndarray
    upper: np.ndarray


class BranchAndPrice:
    """It keeps its work between calls. Its figures are in the units of the prices.

    Attributes:
        goal: The bound that would end the work. Another thread may lower it at any time.
        hub_sets: The nodes of the hubs that whole solutions of the master have opened.
    """

    def __init__(self, problem: Problem, prices: Prices, shares: np.ndarray, goal: float) -> None:
        self.goal = goal
        self._scale = _COST_OF_A_TOWN * problem.places.towns / goal
        ceiling = 1.001 * goal * self._scale
        days = days_of(problem, shares)
        self._relaxation = relaxation = Relaxation(
            problem, prices.times(self._scale), days, ceiling
        )
        self._master = Master(relaxation, ceiling)
        self._pricing = Pricing(relaxation)
        self._hauls = [x for day in range(len(days)) if (x := Haul(relaxation, day)).is_priced]
        for haul in self._hauls:
            self._master.add_cuts(haul.own_parcels())
            if haul.lanes is not None:
                self._master.add_lasting_rows(haul.lanes.first_rows())
        self._numbers = itertools.count()
        self._open = [Node(0.0, next(self._numbers), relaxation.lower, relaxation.upper)]
        self._closed = ceiling  # The least bound of a node that is done with.
        self._defined: dict[int, int] = {}  # By sum over routes, the plain variable that equals it.
        self.bound = 0.0
        self.hub_sets: list[np.ndarray] = []

    @property
    def is_done(self) -> bool:
        """Whether more work could not raise the bound, or need not."""
        return not self._open or self._open[0].bound >= min(self._closed, self._scale * self.goal)

    def work(self, clock: Clock, pause: Clock) -> None:
        """Solve the node with the least bound and split it, again and again while time lasts.

        Once `pause` has run out, it only finishes the node that it is at.
        """
        while not (self.is_done or pause.expired):
            solved = self._solve_first(clock)
            if solved is None:
                heapq.heapify(self._open)
                return
            node = heapq.heappop(self._open)
            children = []
            if node.bound < self._scale * self.goal:
                children = self._children(node, solved.values)
            if not children:
                self._closed = min(self._closed, node.bound)
            for child in children:
                heapq.heappush(self._open, child)
            self._publish()

    def _publish(self) -> None:
        """Set `bound`. The first node's may just have risen above those of the next two."""
        self.bound = min([self._closed, *(node.bound for node in self._open[:3])]) / self._scale

    def _solve_first(self, clock: Clock) -> Solved | None:
        """Add routes and cuts until the first node's bound stops rising. None if time ran out."""
        master = self._master
        node = self._open[0]
        master.set_bounds(node.lower, node.upper)
        may_open = node.upper[self._relaxation.is_open] > 0
        before_cuts = -np.inf
        while not clock.expired:
            solved = self._add_near_routes(may_open, clock)
            small = _SMALL_GAIN * max(self._scale * self.goal - solved.cost, 0.0) + 1e-9
            if solved.cost > before_cuts + small and solved.cost < self._scale * self.goal:
                before_cuts = solved.cost
                is_cut = self._add_cuts(solved, small, clock, may_open)
                if is_cut:
                    continue
            has_routes = self._raise_bound(solved.duals, may_open, clock)
            bound = self._open[0].bound
            if clock.expired:
                break
            if bound >= self._scale * self.goal or bound >= solved.cost - small or not has_routes:
                return solved
        return None

    def _add_near_routes(self, may_open: np.ndarray, clock: Clock) -> Solved:
        """Solve the master, with more routes between near towns for as long as those help."""
        master = self._master
        duals = None
        promising = may_open
        turn = 0
        while True:
            turn += 1
            solved = master.solve(clock)
            if duals is None:
                duals = solved.duals
            duals = _SMOOTHING * duals + (1 - _SMOOTHING) * solved.duals
            true = master.reduced_costs(solved.duals)
            left = max(self._scale * self.goal - solved.cost, 0.0)
            vans = solved.values[self._relaxation.all_vans].sum()
            enough = max(_SMALL_GAIN * left / max(vans, 1.0), 1e-6)
            for tried, hubs in ((duals, promising), (solved.duals, may_open)):
                priced = self._pricing.run(master.reduced_costs(tried), hubs, _NEAREST, clock)
                columns = priced.columns
                gain = -(columns.driving + true @ columns.variables).min(initial=0.0)
                duals = tried
                if gain > enough:
                    break
            if gain <= enough and solved.shortfall > enough and master.raise_penalty():
                continue
            if gain <= enough or clock.expired:
                return solved
            if turn % _TURNS_A_BOUND == 0:
                self._raise_bound(duals, may_open, clock)
            promising = priced.least.min(axis=0) < -enough
            master.add_routes(columns)

    def _raise_bound(self, duals: np.ndarray, may_open: np.ndarray, clock: Clock) -> bool:
        """Price all routes, which gives the first node a bound. Returns whether any were added."""
        master = self._master
        reduced = master.reduced_costs(duals)
        priced = self._pricing.run(reduced, may_open, len(self._relaxation.towns), clock)
        node = self._open[0]
        self._open[0] = node._replace(bound=max(node.bound, master.bound(duals, priced)))
        self._publish()
        master.add_routes(priced.columns)
        return len(priced.columns.driving) > 0

    def _add_cuts(self, solved: Solved, small: float, clock: Clock, may_open: np.ndarray) -> bool:
        """Add those that this solution breaks, and return whether there were any."""
        relaxation = self._relaxation
        values = solved.values
        if len(self._open) == 1:
            self._raise_bound(solved.duals, may_open, clock)
        parts = [open_hub_cuts(relaxation, values), capacity_cuts(relaxation, values)]
        rows = stacked(parts + [haul.cuts(values, small) for haul in self._hauls])
        if not len(rows.lower):
            return False
        self._master.drop_idle_cuts(solved)
        self._master.add_cuts(rows)
        return True

    def _children(self, node: Node, values: np.ndarray) -> list[Node]:
        """The node in two parts, neither of which holds these values; none if those are whole."""
        variable = self._to_branch_on(values)
        if variable is None:
            return []
        value = values[variable]
        relaxation = self._relaxation
        if variable >= relaxation.plain:
            if variable not in self._defined and len(self._defined) == len(relaxation.spare):
                return []
            if variable not in self._defined:
                self._defined[variable] = spare = relaxation.spare[len(self._defined)]
                self._master.add_lasting_rows(relaxation.sum_of(np.array([variable]), spare))
            variable = self._defined[variable]
        if not node.lower[variable] < value < node.upper[variable]:
            return []
        upper = node.upper.copy()
        upper[variable] = np.floor(value)
        lower = node.lower.copy()
        lower[variable] = np.ceil(value)
        return [
            Node(node.bound, next(self._numbers), lower, node.upper),
            Node(node.bound, next(self._numbers), node.lower, upper),
        ]

    def _to_branch_on(self, values: np.ndarray) -> int | None:
        """The most fractional variable of the first kind that has one."""
        relaxation = self._relaxation
        kinds = (
            relaxation.trade_more_than,
            relaxation.trades,
            relaxation.hub_count,
            relaxation.is_open,
            relaxation.all_vans,
            relaxation.vans,
            relaxation.runs,
            relaxation.stop,
            relaxation.leg,
        )
        for variables in map(np.ravel, kinds):
            fraction = np.abs(values[variables] - values[variables].round())
            if fraction.max(initial=0.0) > _FRACTION:
                return int(variables[fraction.argmax()])
            if relaxation.is_open[0] in variables:
                self.hub_sets = [relaxation.hubs[values[variables] > 0.5], *self.hub_sets[:1]]
        return None

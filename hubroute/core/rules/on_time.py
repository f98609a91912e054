"""`due`, and `min_on_time`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.design.night import Night
from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import LinearLimit, Rule, amount, eased
from hubroute.core.util.checks import PROMISE_TOLERANCE

_MOST_NODES_FOR_PATHS = 500


def earliest_deliveries(problem: Problem) -> np.ndarray:
    """Over (origin, destination): in no design and no scenario is a parcel on time by less.

    It is sorted at least once, after a van has come in. It takes at best the shortest path, with
    each link by van or by truck, and `mirror` may time any link in either direction.
    """
    network = problem.network
    places = problem.places
    times = network.values.min(axis=0)
    nodes = len(network.nodes)
    legs = times + problem.visits.stop_time[:, None] + np.diag(np.full(nodes, np.inf))
    if problem.fleet.may_idle:
        first_van = np.zeros(nodes)
    else:
        first_van = np.nan_to_num(legs.min(axis=0), posinf=0)
    sort_time = problem.places.sort_time[places.eligible]
    apart = np.zeros((nodes, nodes))
    if nodes <= _MOST_NODES_FOR_PATHS and problem.line_haul.takes_time:
        from hubroute.core.jit.graphs import shortest_paths

        quicker = np.minimum(times, problem.line_haul.links(times))
        apart = shortest_paths(np.minimum(quicker, quicker.T))
    return np.maximum(apart + sort_time.min(), (first_van[places.eligible] + sort_time).min())


def most_on_time(problem: Problem) -> np.ndarray:
    """No design has a larger share on time. It is by scenario, or has one entry for all."""
    flows = problem.scenarios.flows
    is_late = earliest_deliveries(problem) > eased(problem.due) * (1 + PROMISE_TOLERANCE)
    late = flows.replace(bases=flows.bases * is_late).totals
    return 1 - late / np.where(flows.totals > 0, flows.totals, 1.0)


class MinOnTime(Rule):
    """In each scenario, at least this share of the volume is on time."""

    option = "min_on_time"
    scope = "scenario"
    wording = "the share on time is {}"
    is_least = True
    title = "Least share on time"
    kind = "share"
    is_of_normal_day = True

    def limits(self) -> list[LinearLimit]:
        # A limit of 0 would leave no room for rounding.
        return [
            LinearLimit(self.option, self.scope, 1 - self.limit + PROMISE_TOLERANCE / 4, late=1)
        ]

    def measure(self, timed: TimedDesign) -> np.ndarray:
        return Night(self.problem, timed.routes).on_time

    def obstacles(self) -> Iterator[str]:
        most = most_on_time(self.problem).min()
        if most < self.limit - 2 * PROMISE_TOLERANCE:
            yield (
                f"at most {most:.1%} can be delivered by the due time of "
                f"{amount(self.problem.due or 0)}, "
                f"and `min_on_time` is {self.limit:.1%}. Lower `min_on_time`, or make `due` later."
            )

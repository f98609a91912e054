import numpy as np
import pytest

from hubroute.core.util.clock import Clock
from hubroute.methods.prices import cost_bound_for
from hubroute.search.constraints.linear import (
    EVERY,
    Feature,
    LinearModel,
    LinearRows,
    all_terms,
    terms,
)
from tests import fleets


def bound_on(*parts, constant=0.0):
    problem = fleets.line()
    problem = problem.replace(network=problem.network.with_delays(0.0, 0, 2))
    rows = LinearRows(all_terms([terms(0, *part) for part in parts]), np.array([constant]))
    cost_bound = cost_bound_for(problem, LinearModel(objective=rows, time_weight=0))
    if cost_bound is None:
        return None
    cost_bound.aim(1e4, np.zeros(2))
    cost_bound.work(Clock(None))
    return cost_bound.bound


HUBS = np.arange(3)


def test_a_price_in_one_scenario_counts_once_and_prices_in_each_add_up():
    mean = bound_on((EVERY, Feature.DRIVE, HUBS, 1))
    assert mean > 0
    assert bound_on((1, Feature.DRIVE, HUBS, 1)) == pytest.approx(mean)
    each = (0, Feature.DRIVE, HUBS, 1), (1, Feature.DRIVE, HUBS, 3)
    assert bound_on(*each, constant=-7) == pytest.approx(4 * mean - 7)


def test_a_price_that_one_scenario_lacks_is_not_charged_in_it():
    driving = bound_on((0, Feature.DRIVE, HUBS, 1))
    vans = bound_on((1, Feature.RUN, HUBS, 1))
    assert bound_on((0, Feature.DRIVE, HUBS, 1), (1, Feature.RUN, HUBS, 1)) <= driving + vans


def test_a_reward_for_hubs_is_credited_and_any_other_turns_the_bound_off():
    driving = (EVERY, Feature.DRIVE, HUBS, 1)
    assert bound_on(driving, (EVERY, Feature.HUB, 0, -5)) == pytest.approx(bound_on(driving) - 5)
    assert bound_on(driving, (EVERY, Feature.RUN, 0, -5)) is None

import numpy as np
import pytest

import hubroute as hr
from hubroute.bounds.cost.days import days_of
from hubroute.bounds.cost.lanes import trading_towns
from tests.bounds.cost.test_bound import bound_alone

EVERY_PAIR = 1 - np.eye(4)


def among_sites(flows, hub_capacity):
    """Four towns and five sites. Only trucks cost anything, and one holds all the parcels."""
    return hr.Problem(
        hr.Network(1 - np.eye(9)), "any", "any", sites=range(4, 9), flows=np.pad(flows, (0, 5)),
        hub_capacity=hub_capacity, truck_capacity=1000, costs=hr.Costs(truck=10), minimize="cost",
    )  # fmt: skip


@pytest.mark.parametrize(("hub_capacity", "lanes"), [(6, 2), (3, 12)])
def test_a_truck_runs_each_way_between_the_hubs_that_the_volume_needs(hub_capacity, lanes):
    optimum = 10 * lanes
    bound = bound_alone(among_sites(EVERY_PAIR, hub_capacity), optimum)
    assert optimum - 1 < bound <= optimum


def test_no_truck_is_charged_to_a_hub_whose_town_receives_nothing():
    flows = EVERY_PAIR.copy()
    flows[:, 3] = 0
    flows[:3] *= 1.5
    problem = among_sites(flows, hub_capacity=4)
    assert trading_towns(days_of(problem, np.ones(1))[0], np.arange(4)).tolist() == [0, 1, 2]
    assert 59 < bound_alone(problem, 90) <= 90  # Six of its nine lanes join trading hubs.

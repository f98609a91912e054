import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hubroute as hr
from hubroute.core.problem.by_scenario import undominated
from tests import fleets, seasons
from tests.conftest import scattered

NODES = ["A", "B", "C"]
NETWORK = hr.Network(pd.DataFrame(1 - np.eye(3), NODES, NODES))
TABLE = pd.DataFrame([[1, 2, 3], [4, 5, 9]], ["low", "high"], NODES)
ARRAY = xr.DataArray(TABLE, dims=["scenario", "node"])


@pytest.mark.parametrize(
    "demand",
    [
        ARRAY,
        ARRAY.T.sel(node=["C", "A", "B"]),
        TABLE,
        TABLE.T,
        TABLE.to_dict("index"),
        {"low": [1, 2, 3], "high": TABLE.loc["high"]},
    ],
)
def test_demand_is_taken_by_label_in_any_layout(demand):
    problem = hr.Problem(NETWORK, 1, demand=demand, weights={"high": 1, "low": 3})
    assert problem.demand.to_xarray().equals(1.0 * ARRAY)
    assert problem.network.weights.to_series().to_dict() == {"low": 0.75, "high": 0.25}


def test_volumes_follow_the_labels_of_a_network_with_scenarios():
    times = xr.concat(
        [NETWORK.times[0] * x for x in (2, 1)], pd.Index(["high", "low"], name="scenario")
    )
    problem = hr.Problem(hr.Network(times), 1, 2, demand=ARRAY)
    assert hr.audit(problem, [["A", "B"], ["C", "B"]]).vans("high")["sent"].tolist() == [4, 9]
    with pytest.raises(hr.InputError, match="'low', 'high', but the network has 0, 1"):
        problem.replace(network=NETWORK.with_delays(0.5, 1, 2))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"demand": ARRAY.where(ARRAY != 5, -1)}, "In scenario high: demand at 'B'"),
        ({"demand": ARRAY.sel(node=["A", "B"])}, "no value for 'C'"),
        ({"demand": np.ones((2, 4))}, "each of the 3 nodes; got 4"),
        ({"demand": ARRAY, "weights": [1, 2, 3]}, "each of the 2 scenarios"),
        ({"flows": np.ones((2, 3, 3)), "demand": 2}, "flows add up to 3"),
        ({"flows": np.full((2, 3, 3), np.nan)}, "In scenario 0: The flow from 'A' to 'A' is blank"),
        ({"demand": ARRAY, "sites": ["A"]}, "site 'A' has demand of 4"),
    ],
)
def test_bad_volumes_are_named(options, said):
    with pytest.raises(hr.InputError, match=said):
        hr.Problem(NETWORK, 1, **options)


def test_late_links_are_refused_by_name():
    with pytest.raises(hr.InputError, match="late links does not work with volumes by scenario"):
        hr.solve(hr.Problem(NETWORK, 1, demand=ARRAY), against=hr.DelayBudget(1, 0.5))


def test_multiples_of_one_matrix_are_stored_once_and_so_are_the_times():
    rng = np.random.default_rng(0)
    flows = rng.uniform(0.5, 2, (300, 1, 1)) * rng.random((40, 40))
    flows[7, 0, 1] += 1e-9
    problem = hr.Problem(scattered(40), 3, flows=flows)
    assert problem.flows.bases.shape == (2, 40, 40)
    assert np.asarray(problem.flows) == pytest.approx(flows, rel=1e-13)
    assert len(pickle.dumps(problem)) < flows.nbytes / 50
    assert pickle.loads(pickle.dumps(problem)).scenarios.count == 300


def test_other_volumes_bring_their_own_scenarios():
    problem = seasons.season()
    assert list(problem.network.scenarios) == ["usual", "peak"]
    assert problem.replace(demand=3, weights=None).scenarios.count == 1


def test_full_vans_follow_each_volume_on_the_same_routes():
    plan = hr.audit(seasons.season(reroute=False), fleets.ROUTES)
    assert [plan.vans(week)["full"].sum() for week in ("usual", "peak")] == [2, 3]
    assert plan.vans("peak")["sent"].sum() == pytest.approx(1.5 * 32)
    assert plan.objective == pytest.approx((46 * plan.cost[0] + 6 * plan.cost[1]).item() / 52)


def test_only_loads_that_no_other_covers_are_kept():
    assert undominated(np.array([[1, 1], [3, 1], [1, 2], [3, 1], [2, 0]])).tolist() == [1, 2]

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward, brute

SQUARE = [[0, 1, 4, 6], [2, 0, 3, 7], [5, 8, 0, 9], [10, 11, 12, 0]]


def lettered(times=SQUARE):
    return hr.Network(pd.DataFrame(times, list("ABCD"), list("ABCD")))


def test_delays_are_drawn_as_documented(cab10):
    late = np.random.default_rng(7).random((4, 10, 10)) < 0.4
    expected = np.where(late, 1.5 * cab10.values, cab10.values)
    delayed = cab10.with_delays(probability=0.4, factor=0.5, scenarios=4, seed=7)
    assert delayed.times.dims == ("scenario", "origin", "destination")
    np.testing.assert_array_equal(delayed.times, expected)
    np.testing.assert_array_equal(delayed.nominal.values, cab10.values)


def test_symmetric_and_per_link_delays(cab10):
    both = cab10.with_delays(0.5, 1, 3, symmetric=True).values
    np.testing.assert_array_equal(both, both.transpose(0, 2, 1))
    chance = pd.DataFrame(0.0, cab10.nodes[::-1], cab10.nodes)
    chance.loc["Boston", "Denver"] = 1
    ratio = (cab10.with_delays(chance, 2, 2).times / cab10.times.isel(scenario=0)).max("scenario")
    assert ratio.sel(origin="Boston", destination="Denver") == pytest.approx(3)
    assert (ratio > 1).sum() == 1


def test_columns_are_matched_to_rows_by_label():
    table = pd.DataFrame(SQUARE, list("ABCD"), list("ABCD"))[list("CADB")]
    np.testing.assert_array_equal(hr.Network(table).values[0], SQUARE)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: hr.Network([[0, np.nan], [1, 0]]), "from 0 to 1 in scenario 'nominal'.*NaN.*inf"),
        (lambda: hr.Network([[0, -1], [1, 0]]), "negative"),
        (lambda: hr.Network([[0, 1, 2], [1, 0, 2]]), "square"),
        (lambda: hr.Network(pd.DataFrame(np.eye(2), ["A", "A"], ["A", "A"])), "'A' is repeated"),
        (lambda: hr.Problem(lettered(), 2, 2), r"2 x \(2 \+ 1\) = 6.*idle_vehicles"),
        (lambda: hr.Problem(lettered(), 1, alpha=1.2), "alpha.*from 0 to 1"),
        (lambda: hr.Problem(lettered(), 1, fixed_hubs=["a"]), "Did you mean 'A'"),
        (lambda: hr.Problem(hr.Network(np.ones((5, 5))), 1, fixed_hubs=[0, 1]), "hubs is 1"),
        (lambda: hr.Problem(lettered(), 1, routes="closed"), "two vehicles"),
        (lambda: lettered().with_delays(0.4, 0.5, 10**12), "GB of memory"),
        (lambda: hr.Network(np.broadcast_to(1.0, (6000, 6000))), "limit is 5,000"),
        (lambda: hr.solve(hr.Problem(lettered(), 1), method="search", solver="scip"), "no model"),
        (lambda: hr.solve(hr.Problem(lettered(), 1), time_limit=-1), "time_limit"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(hr.InputError, match=words):
        make()


def test_objects_are_immutable_and_picklable(robust):
    copy = pickle.loads(pickle.dumps(robust))
    assert copy.to_dict() == robust.to_dict()
    with pytest.raises(AttributeError, match="immutable"):
        copy.problem.hubs = 4
    with pytest.raises(ValueError, match="read-only"):
        copy.problem.network.values[0, 0, 1] = 0


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, 24), ({"outbound": "reverse"}, 21), ({"routes": "closed"}, 12 + 0.5 * 8 + 2)],
)
def test_audit_times_routes_as_by_hand(options, expected):
    problem = hr.Problem(lettered(), 2, 1, 0.5, **options)
    assert hr.audit(problem, [["A", "B"], ["D", "C"]]).objective == expected


@pytest.mark.parametrize(
    ("routes", "options", "fault"),
    [
        ([["A", "B", "C"]], {}, "'D' is on no route"),
        ([["A", "B", "A", "D", "C"]], {}, "more than once"),
        ([["A", "C"], ["B", "D", "C"]], {}, "2 routes for 1 vehicle"),
        ([list("ABCD")], {"max_stops": 2}, "max_stops"),
        ([list("ABCD")], {"max_time": 25}, "max_time"),
        ([list("ABCD")], {"candidates": ["A"]}, "not a candidate"),
        ([list("ABCD")], {"fixed_hubs": ["A"]}, "must be a hub"),
        ([list("DABC")], {}, "no link from 'D' to 'A'"),
    ],
)
def test_audit_finds_each_fault(routes, options, fault):
    times = np.where(np.array(SQUARE) == 10, np.inf, SQUARE)
    with pytest.raises(hr.AuditError, match=fault):
        hr.audit(hr.Problem(lettered(times), 1, **options), routes)


@settings(max_examples=100)
@given(awkward.problems(days=1, nodes=(2, 5)))
def test_audit_agrees_with_the_definition(problem):
    problem = problem.replace(fixed_hubs=None, candidates=None, vehicles=2, idle_vehicles=True)
    hubs = range(problem.hubs)
    for plan in list(brute.plans(problem, hubs))[::7]:
        expected = brute.worst_time(problem, problem.network.values[0], plan)
        try:
            timed = hr.audit(problem, [[*s, hub] for hub, s in plan if s], hubs=hubs).objective
        except hr.AuditError:
            timed = math.inf
        assert timed == pytest.approx(expected)


def test_results_as_data(robust):
    frame, dataset = robust.to_frame(), robust.to_dataset()
    assert list(frame) == ["scenario", "hub", "vehicle", "order", "node", "elapsed"]
    longest = frame.groupby(["scenario", "hub"])["elapsed"].max()
    assert longest[2, robust.hubs[0]] == dataset["radius"].sel(scenario=2, node=robust.hubs[0])
    assert robust.worst_time.max() == robust.objective
    assert "driven in reverse" in str(robust)


@pytest.mark.parametrize("name", hr.datasets.names())
def test_built_in_networks_have_names_places_and_credits(name):
    network = hr.datasets.load(name)
    assert name.endswith(str(len(network.nodes)))
    assert list(network.coordinates) == ["lat", "lon"]
    assert "GeoNames" in " ".join(network.notes)

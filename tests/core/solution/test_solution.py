import pickle

import pytest

import hubroute as hr
from tests import fleets


def test_objects_are_immutable_and_picklable(robust):
    copy = pickle.loads(pickle.dumps(robust))
    assert copy.to_dict() == robust.to_dict()
    with pytest.raises(AttributeError, match="immutable"):
        copy.problem.hubs = 4
    with pytest.raises(ValueError, match="read-only"):
        copy.problem.network.values[0, 0, 1] = 0


def test_results_as_data(robust):
    frame, dataset = robust.to_frame(), robust.to_dataset()
    assert list(frame) == ["scenario", "hub", "vehicle", "order", "node", "elapsed"]
    longest = frame.groupby(["scenario", "hub"])["elapsed"].max()
    assert longest[2, robust.hubs[0]] == dataset["radius"].sel(scenario=2, node=robust.hubs[0])
    assert robust.worst_time.max() == robust.objective
    assert "driven in reverse" in str(robust)


def test_the_vans_of_a_plan_add_up_to_its_cost():
    solution = hr.audit(fleets.line(), fleets.ROUTES)
    vans = solution.vans()
    assert list(vans) == [
        "hub",
        "stops",
        "type",
        "full",
        "sent",
        "received",
        "minutes",
        "km",
        "cost",
    ]
    assert [(*van.stops, van.hub) for van in vans.itertuples()] == list(solution.routes())
    assert vans["minutes"].tolist() == [60, 20, 20, 20, 40]
    assert vans["km"].tolist() == [30, 10, 10, 10, 20]
    assert vans["cost"].tolist() == [70, 50, 50, 30, 70]
    assert solution.objective == 270 + 2 * 50

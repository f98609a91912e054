import pickle

import pytest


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

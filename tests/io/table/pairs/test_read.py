import pytest

import hubroute as hr


def test_scenarios_weights_and_notes(read):
    network = read(
        "scenario,weight,from,to,time\ndry,3,A,B,5\ndry,3,B,C,2\nwet,1,A,B,9\nwet,1,B,C,4"
    )
    assert network.weights.to_series().to_dict() == {"dry": 0.75, "wet": 0.25}
    assert network.times.sel(scenario="wet", origin="B", destination="A") == 9
    assert "holds both ways" in network.notes[1]
    assert "4 pairs left out" in network.notes[2]


def test_a_named_column_makes_scenarios(read):
    text = "sourceid,dstid,hod,mean,spread\n1,2,17,600,5\n1,2,8,900,5"
    network = read(text, column="mean", scenario_column="hod", unit="seconds")
    assert network.times.sel(origin="1", destination="2").to_series().to_dict() == {
        "8": 15,
        "17": 10,
    }
    assert list(network.scenarios) == ["8", "17"]
    with pytest.raises(hr.InputError, match="--scenario-column"):
        read(text, column="mean")


def test_qneat3_gives_total_costs_and_empty_cells_for_no_link(read):
    text = "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost\n"
    text += "A,B,1,58,1,60\nB,A,,,,"
    assert read(text, unit="seconds").values[0].tolist() == [[0, 1], [float("inf"), 0]]

def test_scenarios_weights_and_notes(read):
    network = read(
        "scenario,weight,from,to,time\ndry,3,A,B,5\ndry,3,B,C,2\nwet,1,A,B,9\nwet,1,B,C,4"
    )
    assert network.weights.to_series().to_dict() == {"dry": 0.75, "wet": 0.25}
    assert network.times.sel(scenario="wet", origin="B", destination="A") == 9
    assert "holds both ways" in network.notes[1]
    assert "4 pairs left out" in network.notes[2]

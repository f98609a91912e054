import numpy as np
import pytest
import xarray as xr

import hubroute as hr


@pytest.mark.parametrize(
    ("heading", "value", "options"),
    [
        ("duration_s", 5400, {}),
        ("Time (hours)", 1.5, {}),
        ("Time (m)", 90, {}),
        ("Distance (m)", 135_000, {"speed": 90}),
        ("Distance", 135_000, {"speed": 90, "unit": "m"}),
        ("miles", 90, {"speed": 60}),
        ("time", 5400, {"unit": "seconds"}),
        ("time", "1 hour 30 mins", {}),
        ("time", "1h 30m", {}),
        ("time", "1h30", {}),
        ("time", "PT1H30M", {}),
        ("time", "0 days 01:30:00", {}),
        ("time", "5400s", {}),
    ],
)
def test_units_and_spans_become_minutes(read, heading, value, options):
    network = read(f"from,to,{heading}\nA,B,{value}", **options)
    assert (network.values[0, 0, 1], network.unit) == (90, "min")
    assert "Unit: " in network.notes[-1]


def test_words_may_mix_units_and_pass_a_day(read):
    network = read(",A,B,C\nA,0,45 mins,1 day 4 hours 49 mins\nB,2 hours,0,45m\nC,P1DT30S,26:00,0")
    assert network.values[0].tolist() == [[0, 45, 1729], [120, 0, 45], [1440.5, 1560, 0]]


def test_the_corner_of_a_matrix_may_state_the_unit(read):
    assert read("Time (s),A,B\nA,0,120\nB,60,0").values[0, 0, 1] == 2


def test_a_flag_that_contradicts_the_file_is_an_error(read):
    with pytest.raises(hr.InputError, match="in km, but the unit given is m"):
        read("from,to,km\nA,B,5", unit="m", speed=90)
    with pytest.raises(hr.InputError, match="unit must be one of"):
        read("from,to,km\nA,B,5", unit="furlongs")


@pytest.mark.parametrize(
    ("text", "options", "words", "value"),
    [
        ("InputID,TargetID,Distance\nA,B,180000", {"speed": 90}, "metres.*--unit m", 120_000),
        ("from,to,time\nA,B,86400", {}, "--unit seconds", 86_400),
        ("X,Y,name\n2.113204,46.210871,A\n5.113204,50.210871,B", {}, "degrees", 5),
    ],
)
def test_what_looks_wrong_is_warned_of_and_never_rescaled(read, text, options, words, value):
    with pytest.warns(hr.HubrouteWarning, match=words):
        assert read(text, **options).values[0, 0, 1] == pytest.approx(value)


def test_places_show_that_short_trips_are_in_seconds(read, tmp_path):
    (tmp_path / "places.csv").write_text("name,lat,lon\nA,52,13\nB,52.1,13")
    with pytest.warns(hr.HubrouteWarning, match="look like seconds"):
        read("from,to,time\nA,B,900", nodes=tmp_path / "places.csv")


@pytest.mark.parametrize(
    "number", ["2147483647", "4294967295", "999999999", "1e9", "1.79e308", "99999"]
)
def test_a_stand_in_far_above_the_rest_is_no_link(read, number):
    network = read(f",A,B,C\nA,0,5,{number}\nB,6,0,3\nC,8,4,0")
    assert network.values[0, 0, 2] == np.inf
    assert "means no link" in network.notes[1]


def test_a_round_number_among_its_like_is_a_time(read):
    assert read("from,to,m\nA,B,1000000\nB,C,700000").values[0, 0, 1] == 1e6


@pytest.mark.parametrize(("unit", "value"), [("seconds", 5400), ("hours", 1.5), ("min", 90)])
def test_netcdf_states_its_unit_and_may_hold_bytes(tmp_path, unit, value):
    names = np.array(["Élvas".encode(), b"B"])
    times = xr.DataArray([[0, value], [value, 0.0]], [("origin", names), ("destination", names)])
    times.assign_attrs(units=unit).rename("t").to_netcdf(
        tmp_path / "t.nc", format="NETCDF3_CLASSIC"
    )
    network = hr.read_network(tmp_path / "t.nc")
    assert (network.values[0, 0, 1], network.nodes[0]) == (90, "Élvas")

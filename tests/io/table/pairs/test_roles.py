import json

import numpy as np
import pytest

import hubroute as hr
from tests.io.towns import KM, NAMES, PAIRS, PLACES, km, pairs, said


def varying(_, row):
    return 1 + row % 3


@pytest.mark.parametrize(
    ("heading", "other", "unit"),
    [
        ("From,To,Length (km),Avg speed (km/h)", varying, "km"),
        ("from,to,km,departure time", "07:15", "km"),
        ("from,to,cost,hour", 9, ""),
        ("from,to,cost,time of day", varying, ""),
        ("from,to,time,runs_per_day", varying, ""),
        ("from,to,time,day", varying, ""),
        ("from,to,time,parcels", varying, ""),
    ],
)
def test_a_column_that_is_no_time_is_named_and_left(read, heading, other, unit):
    network = read(pairs(heading, km, other))
    assert (network.values.tolist(), network.unit) == ([KM.tolist()], unit)
    assert f"in.csv: Columns not used: {heading.split(',')[-1]!r}." in network.notes


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("from,to,time,km", ("8:00", km)), ("from,to,speed", (km,)), ("from,to,car,van", (km, km))],
)
def test_with_no_evidence_it_lists_the_candidates_and_the_flag(read, heading, cells):
    with pytest.raises(hr.InputError, match=f"{heading.split(',')[2]!r}.*--column"):
        read(pairs(heading, *cells))


@pytest.mark.parametrize(
    ("other", "cell"),
    [
        ("cutoff time", lambda _, row: f"{10 + row * 5 % 7}:30"),
        ("opening hours", varying),
        ("min temp", varying),
        ("time", lambda _, row: f"{8 + row // 6}:00"),  # One for each origin.
    ],
)
def test_a_heading_whose_values_do_not_follow_the_distances_is_asked_about(read, other, cell):
    with pytest.raises(hr.InputError, match=f"'km', {other!r}.*--column \"km\""):
        read(pairs(f"from,to,{other},km", cell, km))


def test_an_unusual_heading_is_believed_if_its_values_follow_the_distances(read):
    network = read(pairs("from,to,km,rush hour minutes", km, lambda value, _: 2 * value))
    assert (network.values[0] == 2 * KM).all()


def test_a_scenario_column_that_repeats_no_pair_is_warned_of(read):
    with pytest.warns(hr.HubrouteWarning, match="does not repeat the pairs"):
        assert len(read(pairs("from,to,time,scenario", km, varying)).scenarios) == 1


@pytest.mark.parametrize(
    ("heading", "cell", "options", "minutes"),
    [
        ("Time [mm:ss]", "75:30", {}, 75.5),
        ("time", "75:30", {"unit": "seconds"}, 75.5),
        ("time (hh:mm:ss)", "1:15:30", {}, 75.5),
        ("lead time (days)", 2, {}, 2880),
        ("duration_ms", 90_000, {}, 1.5),
    ],
)
def test_the_heading_says_the_unit(read, heading, cell, options, minutes):
    assert read(f"from,to,{heading}\nA,B,{cell}", **options).values[0, 0, 1] == minutes


def test_the_user_names_any_role(read):
    text = pairs("b,a,secs,other", lambda value, _: 60 * value, varying)
    for columns in ("origin=a,destination=b,time=secs", {"origin": 2, "destination": 1, "time": 3}):
        assert (read(text, columns=columns).select(NAMES).values[0] == KM.T).all()
    with pytest.raises(hr.InputError, match=r"no role 'orgin'. Did you mean 'origin'"):
        read(text, columns="orgin=a")
    with pytest.raises(hr.InputError, match="no use for the role 'hub'"):
        read(text, columns="origin=a,destination=b,time=secs,hub=other")


def test_records_and_a_table_from_psql_are_tables_of_pairs(read):
    records = [{"a": NAMES[i], "b": NAMES[j], "way": {"min": KM[i, j]}} for i, j in PAIRS]
    named = read(json.dumps({"rows": records}), columns="origin=a,destination=b,time=way.min")
    rows = "".join(f" {i + 1} | {j + 1} | {KM[i, j]}\n" for i, j in PAIRS)
    printed = read(f" start_vid | end_vid | agg_cost\n-----+-----+-----\n{rows}(42 rows)\n")
    assert named.values.tolist() == printed.values.tolist() == [KM.tolist()]


@pytest.mark.parametrize(
    "ends",
    [
        "origin_lat,origin_lng,dest_lat,dest_lng",
        "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon",
        "lat1,lon1,lat2,lon2",
    ],
)
def test_pairs_of_coordinates_are_places(read, ends):
    rows = (",".join(map(str, [*PLACES.iloc[i], *PLACES.iloc[j], KM[i, j]])) for i, j in PAIRS)
    network = read("\n".join([f"{ends},minutes", *rows]))
    assert (network.values[0] == KM).all()
    assert (network.coordinates.to_numpy() == PLACES.to_numpy()).all()


def test_places_with_the_coordinates_of_their_depots_stay_points(read):
    depots = PLACES.iloc[[0, 0, 0, 3, 3, 3, 3]].set_axis(NAMES).add_prefix("depot_")
    assert list(read(PLACES.join(depots).to_csv(index_label="name")).nodes) == NAMES


@pytest.mark.parametrize("ends", [("tw_start", "tw_end"), ("start", "end")])
def test_stops_with_opening_hours_are_points(read, recwarn, ends):
    network = read(PLACES.assign(**dict.fromkeys(ends, range(7))).to_csv(index_label="name"))
    assert list(network.nodes) == NAMES
    assert f"Columns not used: {ends[0]!r}, {ends[1]!r}" in said(network)


ONE_WAY = [[0, 1, 3], [6, 0, 2], [4, 2, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "id,source,target,cost,reverse_cost\n1,1,2,1,-1\n2,2,3,2,2\n3,1,3,-1,4",
        "from,to,minutes,One way\nA,B,1,yes\nB,C,2,\nA,C,4,-1",
        "from,to,minutes,oneway\nA,B,1,F\nB,C,2,B\nA,C,4,T",
        "from,to,minutes,two_way\nA,B,1,no\nB,C,2,yes\nC,A,4,no",
        "u,v,key,osmid,oneway,length,travel_time\n"
        "1,2,0,7,True,9,60\n2,3,0,8,False,9,120\n3,2,0,8,False,9,120\n3,1,0,9,True,9,240",
    ],
)
def test_directions_are_honoured(read, text):
    assert read(text, shortest_paths=True).values[0].tolist() == ONE_WAY
    assert read(text).values[0].tolist() == [[0, 1, np.inf], [np.inf, 0, 2], [4, 2, 0]]


def test_a_column_that_may_close_roads_is_warned_of(read):
    with pytest.warns(hr.HubrouteWarning, match="'Closed': not used, but may shut a road"):
        read(pairs("from,to,time,Closed", km, "no"))


def test_a_direction_that_is_not_understood_is_warned_of(read):
    with pytest.warns(hr.HubrouteWarning, match=r"'Direction'.*--columns oneway="):
        read("from,to,time,Direction\nA,B,1,north")


@pytest.mark.parametrize(("cell", "no_link"), [("", "empty"), ("0", 0), ("-1", "-1"), ("500", 500)])
def test_the_user_says_what_is_no_road(read, cell, no_link):
    for text in (f"from,to,time\nA,B,5\nB,A,{cell}", f",A,B,C\nA,0,5,1\nB,{cell},0,1\nC,1,1,0"):
        assert read(text, no_link=no_link).values[0, :2, :2].tolist() == [[0, 5], [np.inf, 0]]


def test_an_empty_time_names_the_flag(read):
    with pytest.raises(hr.InputError, match="--no-link empty"):
        read("from,to,time\nA,B,5\nB,A,")


@pytest.mark.parametrize("is_halved", [False, True])
def test_one_misspelt_name_is_asked_about(read, is_halved):
    header, *rows = pairs("from,to,time", km).splitlines()
    rows = [row for row, (i, j) in zip(rows, PAIRS, strict=True) if i < j or not is_halved]
    text = "\n".join([header, *rows]).replace("Newton,Redcar", "Newton,Redcra")
    with pytest.raises(hr.InputError, match=r"'Redcra' is in one row.*did you mean 'Redcar'"):
        read(text)
    assert len(read(text, no_link="empty").nodes) == 8


def test_a_place_with_one_name_for_each_end_is_asked_about(read):
    with pytest.raises(hr.InputError, match="'Newtown' is only an origin and 'Newton' only a"):
        read(pairs("from,to,time", km).replace("\nNewton,", "\nNewtown,"))

import json

import numpy as np
import pytest

import hubroute as hr

SECONDS, METRES = (
    [[0, 600, None], [660, 0, 120], [300, 180, 0]],
    [[0, 9e3, None], [6e3, 0, 3e3], [3e3, 6e3, 0]],
)
MINUTES = [[0, 10, np.inf], [11, 0, 2], [5, 3, 0]]
AT_60 = [[0, 9, np.inf], [6, 0, 3], [3, 6, 0]]
KM = [[value and value / 1000 for value in row] for row in METRES]
PAIRS = [(i, j) for i in range(3) for j in range(3)]
SPOTS = [[13.0, 52.0], [13.1, 52.0], [13.2, 52.1]]
STREETS = [
    {"name": name, "location": spot}
    for name, spot in zip(["Mill", "High", "Low"], SPOTS, strict=True)
]


def _valhalla(i, j):
    return {"from_index": i, "to_index": j, "time": SECONDS[i][j], "distance": KM[i][j]}


def _google(i, j):
    figures = {"duration": {"value": SECONDS[i][j]}, "distance": {"value": METRES[i][j]}}
    return {"status": "ZERO_RESULTS"} if SECONDS[i][j] is None else {"status": "OK", **figures}


def _routes(i, j):
    """Fields that are 0 are left out."""
    found = {
        "duration": f"{SECONDS[i][j]}s",
        "distanceMeters": METRES[i][j],
        "condition": "ROUTE_EXISTS",
    }
    found = {"condition": "ROUTE_NOT_FOUND"} if SECONDS[i][j] is None else found
    return {
        key: value
        for key, value in {"originIndex": i, "destinationIndex": j, **found}.items()
        if value
    }


REPLIES = {
    "OSRM": {"code": "Ok", "durations": SECONDS, "distances": METRES, "sources": STREETS},
    "openrouteservice": {
        "durations": SECONDS,
        "distances": KM,
        "metadata": {"query": {"units": "km"}},
    },
    "GraphHopper": {"times": SECONDS, "distances": METRES, "info": {}},
    "Valhalla": {
        "sources_to_targets": {"durations": SECONDS, "distances": KM},
        "units": "kilometers",
    },
    "a Valhalla": {"sources_to_targets": [[_valhalla(i, j) for j in (2, 0, 1)] for i in range(3)]},
    "Distance Matrix": {
        "origin_addresses": list("ABC"),
        "destination_addresses": list("ABC"),
        "rows": [{"elements": [_google(i, j) for j in range(3)]} for i in range(3)],
        "status": "OK",
    },
    "Google Routes": [_routes(*pair) for pair in PAIRS[::-1]],
}


@pytest.mark.parametrize("router", REPLIES)
def test_each_router_gives_times_and_distances(read, router):
    network = read(text := json.dumps(REPLIES[router]))
    assert (network.values[0].tolist(), network.unit) == (MINUTES, "min")
    assert router in network.notes[0]
    assert read(text, speed=60).values[0].tolist() == AT_60
    with pytest.raises(hr.InputError, match="states that its values are in seconds"):
        read(text, unit="minutes")


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ({"code": "TooBig", "message": "Too many"}, "TooBig: Too many"),
        ({"error": {"code": 6004, "message": "Over the limit"}}, "6004: Over the limit"),
        ({"error_code": 154, "error": "Too far", "status": "Bad Request"}, "154: Too far"),
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "REQUEST_DENIED"),
        ([{"error": {"code": 400, "message": "No mask"}}], "400: No mask"),
        ({"message": "Cannot find point 2", "hints": []}, "Cannot find point 2"),
        ([{"originIndex": 10**9, "duration": "1s"}], "limit is 5,000"),
        (REPLIES["Google Routes"][2:], "each pair"),
        ({"durations": [[0, 1, 2], [1, 0, 2]]}, "sources and destinations differ"),
        ({"durations": [[0, -60], [1, 0]]}, "negative"),
    ],
)
def test_what_is_no_matrix_is_quoted(read, reply, words):
    with pytest.raises(hr.InputError, match=words):
        read(json.dumps(reply))


def test_estimates_and_rounding_are_noted(read):
    network = read(json.dumps({"durations": [[0, -0.1], [9, 0]], "fallback_speed_cells": [[1, 0]]}))
    assert network.values[0, 0, 1] == 0
    assert "1 cell, and estimated" in network.notes[1]
    assert "read as 0" in network.notes[2]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_the_users_names_replace_streets_by_place(read, tmp_path, order):
    rows = (f"{'ABC'[i]},{SPOTS[i][1]},{SPOTS[i][0]}\n" for i in order)
    (tmp_path / "places.csv").write_text("name,lat,lon\n" + "".join(rows))
    assert list(read(json.dumps(REPLIES["OSRM"]), nodes=tmp_path / "places.csv").nodes) == list(
        "ABC"
    )


def test_deep_json_is_refused_by_a_limit(read):
    with pytest.raises(hr.InputError, match="limit of 50 levels"):
        read('{"a": ' * 100_000)


@pytest.mark.parametrize(
    "reply",
    [
        {"times": [[300, 900], [800, 350]], "info": {}},
        {"code": "Ok", "durations": [[700, 0], [0, 650]]},
        {"sources_to_targets": {"durations": [[300, 900], [800, 350]]}},
    ],
)
def test_a_routers_diagonal_gives_other_destinations_away(read, reply):
    with pytest.raises(hr.InputError, match="its sources are not its destinations"):
        read(json.dumps(reply))


def test_a_users_own_json_gets_no_routers_units(read):
    rows = [[0, 30], [40, 0]]
    network = read(json.dumps({"towns": ["A", "B"], "unit": "min", "durations": rows, "by": "x"}))
    assert (list(network.nodes), network.values[0].tolist()) == (["A", "B"], rows)
    assert "Fields not used: 'by'" in network.notes[1]
    assert read(json.dumps({"durations": rows}), unit="minutes").values[0].tolist() == rows
    old_ors = {"distances": rows, "info": {"query": {"units": "km"}}}
    for reply in (old_ors, {"distances": rows, "units": "km"}):
        assert read(json.dumps(reply), speed=60).values[0].tolist() == rows
    with pytest.warns(hr.HubrouteWarning, match="seconds are assumed"):
        read(json.dumps({"durations": rows}))
    with pytest.raises(hr.InputError, match="Not a layout that hubroute knows"):
        read(json.dumps({"travelTimes": [0, 1, 1, 0]}))


@pytest.mark.parametrize(
    "figures",
    [
        {"duration": "120s", "condition": 1},
        {"duration": {"seconds": "120", "nanos": 0}},
        {"static_duration": "120s", "condition": "ROUTE_EXISTS"},
    ],
)
def test_googles_clients_spell_one_reply_in_many_ways(read, figures):
    reply = [{"origin_index": i, "destination_index": 1 - i, **figures} for i in (0, 1)]
    assert read(json.dumps(reply)).values[0].tolist() == [[0, 2], [2, 0]]


def test_a_place_that_the_router_moved_is_named(read):
    sources = [*STREETS[:2], {**STREETS[2], "distance": 31_000}]
    with pytest.warns(hr.HubrouteWarning, match="moved 'Low' by 31 km"):
        read(json.dumps({**REPLIES["OSRM"], "sources": sources}))


def test_geojson_points_are_a_table_of_nodes(read, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": x},
            "geometry": {"type": "Point", "coordinates": spot},
        }
        for x, spot in zip("ABC", SPOTS, strict=True)
    ]
    (path := tmp_path / "p.geojson").write_text(json.dumps({"features": features}))
    network = read(",A,B,C\nA,0,9,20\nB,9,0,12\nC,20,12,0", nodes=path)
    assert network.coordinates.loc["C"].to_dict() == {"lat": 52.1, "lon": 13.2}

import numpy as np
import pytest

import hubroute as hr

TIMES = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def tsplib(kind, body, size=4):
    return f"NAME : t\nCOMMENT : A B\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE: {kind}\n{body}\nEOF\n"


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_explicit_layout(read, layout, numbers):
    body = f"EDGE_WEIGHT_FORMAT: {layout} \nEDGE_WEIGHT_SECTION\n{numbers}"
    np.testing.assert_array_equal(read(tsplib("EXPLICIT", body)).values[0], TIMES)


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "1.2 1.4", 3),
        ("MAX_2D", "0 0", "1.2 -1.6", 2),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("ATT", "6734 1453", "2233 10", 1495),  # The first two of att48,
        ("GEO", "16.47 96.10", "16.47 94.44", 153),  # and of burma14.
    ],
)
def test_distances_are_rounded_as_specified(read, kind, first, second, distance):
    network = read(tsplib(kind, f"NODE_COORD_SECTION\n1 {first}\n2 {second}", 2))
    assert network.values[0].tolist() == [[0, distance], [distance, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (tsplib("EUC_2D", "", 10**9), "limit is 5,000"),
        (tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0 0"), "has 3 numbers.*needs 12"),
        (tsplib("XRAY1", ""), "XRAY1"),
    ],
)
def test_faults_are_named(read, text, words):
    with pytest.raises(hr.InputError, match=words):
        read(text)


@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_any_line_end(read, end):
    lines = ["DIMENSION: 2", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION", "1 0 0", "2 3 4"]
    assert read(end.join(lines)).values[0, 0, 1] == 5


SQUARE = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\n"
)


@pytest.mark.parametrize(
    "edges",
    [
        "EDGE_LIST\nEDGE_DATA_SECTION\n1 2\n1 3\n3 4\n-1",
        "ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n4 3 -1\n-1",
    ],
)
def test_only_listed_edges_are_links(read, edges):
    times = read(f"{SQUARE}# A comment\nEDGE_DATA_FORMAT: {edges}").values[0]
    assert times[:, 0].tolist() == [0, 30, 50, float("inf")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{SQUARE}TIME_WINDOW_SECTION\n1 0 9", "Not used: TIME_WINDOW_SECTION"),
        (f"{SQUARE}SERVICE_TIME_SECTION\n1 0\n2 5\n3 5\n4 5", "--stop-time service_time"),
        (SQUARE.replace("30", "0.9").replace("40", "1.2"), "Rounding"),
    ],
)
def test_what_would_change_the_answer_is_warned_of(read, text, words):
    with pytest.warns(hr.HubrouteWarning, match=words):
        read(text)


def test_two_kinds_of_load_are_refused_by_name(read):
    with pytest.raises(hr.InputError, match="DEMAND_DIMENSION is 2"):
        read(f"DEMAND_DIMENSION: 2\n{SQUARE}")

import pandas as pd
import pytest

import hubroute as hr

NAMES = ["Århus", "B", "C"]
NETWORK = hr.Network(pd.DataFrame([[0, 1, 2], [1, 0, 3], [2, 3, 0]], NAMES, NAMES))
FLOWS = [[1, 5, 0], [0, 0, 0], [7, 0, 0]]


@pytest.fixture
def flows(tmp_path):
    def read(text, written_as="utf-8", **options):
        (tmp_path / "flows.csv").write_bytes(text.encode(written_as))
        return hr.read_flows(tmp_path / "flows.csv", NETWORK, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        ",C,Århus,B\nÅrhus,0,1,5\nB,0,0,\nC,,7,0",
        ";Århus;B\nÅrhus;1;5,0\nC;7;0\nB;0;0",
        "town,code,Århus,B,C\nÅrhus,11,1,5,0\nB,12,0,0,0\nC,13,7,0,0",
        "1,5,0\n0,0,0\n7,0,0",
        "date,from,to,km,parcels\n1,Århus,B,9,2\n1,ÅRHUS,b,9,3\n1,C,Århus,4,7\n1,Århus,Århus,0,1",
        "from,to,volume\nÅrhus,Århus,1\nÅrhus,B,5\nB,C,\nC,Århus,7",
        "order_id,from,to,price,items\n71,Århus,Århus,9,1\n72,Århus,B,8,5\n73,C,Århus,7,7",
        "Consignee,Shipper,Pallets\nÅrhus,Århus,1\nB,Århus,5\nÅrhus,C,7",
        "to \\ from,Århus,B,C\nÅrhus,1,,7\nB,5,,\nC,,,",
    ],
)
def test_a_matrix_and_a_log_of_shipments_are_matched_by_label(flows, text, encoding):
    assert flows(text, encoding).to_numpy().tolist() == FLOWS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,volume\nB,Arhuss,5\nB,D,1", "no place 'Arhuss', 'D'. Did you mean 'Århus'"),
        ("from,to,volume\nB,C,-5", "line 2.*volume from 'B' to 'C' is negative"),
        ("from,to,volume\nC,B,1\nB,C,#REF!", "line 3.*#REF!"),
        ("from,to,stars\nC,B,4\nB,C,5", "'stars'.*--flows-column rows"),
        ("day,from,to,parcels\nMon,C,B,4\nTue,C,B,5", "'day' has 2 days.*--scenario-column"),
        ("sent,from,to,parcels\n2026-03-02 9:10,C,B,4\n2026-03-03 8:00,B,C,5", "'sent' has 2 days"),
        ("from,to,revenue\nB,C,9.5", "'revenue'.*--flows-column"),
        ("ref,from,to" + "".join(f"\n{7001 + i},B,C" for i in range(30)), "'ref'.*column rows"),
        ("from,to,parcels,kg\nB,C,1,2", "'parcels', 'kg'.*--flows-column"),
    ],
)
def test_faults_are_named(flows, text, words):
    with pytest.raises(hr.InputError, match=words):
        flows(text)


def test_rows_are_counted_and_days_added_up_only_on_request(flows):
    log = "day,from,to,stars\nMon,C,B,4\nTue,C,B,5\nTue,B,C,5"
    counted = flows(log, column="rows", scenario_column="none")
    assert (counted.loc["C", "B"], counted.loc["B", "C"]) == (2, 1)
    by_day = flows(log, column="rows", scenario_column="day")
    assert by_day.sum(["origin", "destination"]).values.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("heading", "cells"), [("state", ["done", "Cancelled"]), ("unit", ["kg", "tonnes"])]
)
def test_a_column_that_casts_doubt_on_the_volumes_is_named(flows, heading, cells):
    with pytest.warns(hr.HubrouteWarning, match=repr(heading)):
        flows(f"from,to,quantity,{heading}\nB,C,1,{cells[0]}\nC,B,2,{cells[1]}")


def test_places_may_be_named_by_another_column_of_the_nodes(flows, tmp_path):
    (tmp_path / "nodes.csv").write_text("name,code\nÅrhus,31\nB,17\nC,25", encoding="utf-8")
    text = "from,to,parcels\n31,31,1\n31,17,5\n25,31,7"
    assert flows(text, nodes=tmp_path / "nodes.csv").to_numpy().tolist() == FLOWS


def test_or_library_files_hold_flows(flows):
    assert flows("3\n0 0\n3 0\n0 4\n1 5 0\n0 0 0\n7 0 0\n").to_numpy().tolist() == FLOWS


def test_a_matrix_may_have_few_senders(tmp_path):
    (tmp_path / "few.csv").write_text(",A,B,C,D,E,F\nB,1,0,2,3,4,5\nE,6,7,8,9,0,1")
    flows = hr.read_flows(tmp_path / "few.csv")
    assert flows.sum(axis=1).to_dict() == {"A": 0, "B": 15, "C": 0, "D": 0, "E": 31, "F": 0}

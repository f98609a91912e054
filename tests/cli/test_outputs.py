import json
from pathlib import Path


def test_json_has_the_promised_keys(run):
    answer = json.loads(run("solve cab10 --hubs 3 --json")[0])
    assert (answer["format"], answer["status"], answer["gap"]) == (1, "optimal", 0)
    assert answer["objective"] == answer["bound"] == answer["scenarios"][0]["worst_time"]
    assert answer["scenarios"][0]["scenario"] == "nominal"
    assert ["Denver", "Chicago"] in answer["scenarios"][0]["routes"]


def test_an_input_is_never_overwritten(run):
    Path("t.csv").write_text("0,1\n1,0")
    assert "overwrite" in run("solve t.csv --hubs 1 -o ./t.csv", status=2)[1]

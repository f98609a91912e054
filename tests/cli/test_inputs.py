import json
from pathlib import Path

from tests.cli.samples import DELAYS


def test_every_rule_has_a_flag(run):
    Path("bare.csv").write_text("0,5,7,2\n6,0,3,2\n8,4,0,9\n1,1,1,0")
    rules = (
        "--hubs 2 --vehicles 2 --vehicles-at 3=1 --alpha 0.5 --outbound reverse --idle-vehicles "
        "--fix-hub 1 --candidate 1 --candidate 3 --max-stops 2 --max-time 99 --risk cvar --tail 0.5"
    )
    out, err = run(
        f"solve bare.csv --speed 30 {rules} --routes closed {DELAYS} --scenarios 2 --json"
    )
    assert "without labels: 4 nodes" in err
    assert list(json.loads(out)["problem"].values()) == [
        2, [2, 2, 1, 2], 0.5, "reverse", True, [1], [1, 3], 2, 99, "cvar", 0.5, "closed",
    ]  # fmt: skip


def test_the_demands_of_a_benchmark_are_a_column(run):
    sections = "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\nDEMAND_SECTION\n1 0\n2 5\n3 6\nEOF\n"
    Path("a.vrp").write_text(f"NAME: a\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{sections}")
    answer = json.loads(run("solve a.vrp --hubs 1 --demand demand --capacity 6 --json")[0])
    assert answer["problem"]["demand"] == [0, 5, 6]

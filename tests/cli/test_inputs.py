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

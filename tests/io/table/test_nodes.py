import pandas as pd
import pytest

import hubroute as hr
from hubroute.io.table.nodes import NodeTable

NODES = pd.Index(["Ash", "Birch", "Cedar"])


@pytest.fixture
def table(tmp_path):
    def read(heading, *cells):
        rows = [f"name;{heading}", *map(";".join, zip(NODES, cells, strict=True))]
        (tmp_path / "nodes.csv").write_text("\n".join(rows))
        return NodeTable.read(tmp_path / "nodes.csv")

    return read


@pytest.mark.parametrize("cells", ["t f t", "1.0 0.0 1.0", "Yes No YES", "TRUE FALSE TRUE"])
def test_a_column_marks_nodes_by_yes_and_no(table, cells):
    assert table("hub", *cells.split()).marked("hub", NODES) == ["Ash", "Cedar"]


def test_other_words_mark_nothing_until_one_is_chosen(table):
    kinds = table("kind", "plant", "shop", "Plant")
    with pytest.raises(hr.InputError, match=r'neither yes nor no.*"kind=plant"'):
        kinds.marked("kind", NODES)
    assert kinds.marked("kind=plant", NODES) == ["Ash", "Cedar"]


@pytest.mark.parametrize(("heading", "minutes"), [("stop (mm:ss)", 2.5), ("stop (h:mm)", 150)])
def test_a_heading_says_what_a_clock_time_counts(table, heading, minutes):
    values, unit = table(heading, "2:30", "2:30", "2:30").column(heading, NODES)
    assert values[0] * {"s": 1 / 60, "min": 1}[unit] == minutes

import pytest

from hubroute.io.read import read_source

FLOWS = "1 2 3\n4 5 6\n7 8 9\n"


@pytest.mark.parametrize(
    "text",
    [f"3\n0 0\n3 0\n3 4\n{FLOWS}2\n3.0\n0.75\n2.0\n", f"3\n\n{FLOWS}\n0 3 5\n3 0 4\n5 4 0\n"],
    ids=["AP", "CAB"],
)
def test_hub_files_give_distances_and_demands(tmp_path, text):
    (tmp_path / "in.txt").write_text(text)
    network, columns, *_ = read_source(tmp_path / "in.txt")
    assert network.values[0].tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    assert columns["demand"].tolist() == [6, 15, 24]


def test_a_graph_keeps_the_last_of_a_repeated_edge_and_is_completed(read):
    network = read(" 4 4 2 \n 1 2 3 \n 2 3 4 \n 3 4 1 \n 2 1 9 \n")
    assert network.values[0, 0].tolist() == [0, 9, 13, 14]

import numpy as np
import pytest

import hubroute as hr

ROADS = "from,to,minutes\nA,j1,5\nj1,B,0\nj1,j2,4\nj1,j2,9\nj2,C,1"


def test_a_road_list_is_completed_for_its_places(read, tmp_path):
    assert len(read(ROADS, shortest_paths=True).nodes) == 5
    (places := tmp_path / "places.csv").write_text("C\nA\nB")
    network = read(ROADS, shortest_paths=True, nodes=places)
    assert list(network.nodes) == list("CAB")
    assert network.values[0].tolist() == [[0, 10, 5], [10, 0, 5], [5, 5, 0]]
    places.write_text("name\nA\nZ")
    with pytest.raises(hr.InputError, match="no road reaches 'Z'"):
        read(ROADS, shortest_paths=True, nodes=places)


def test_one_way_roads_and_gaps_in_a_matrix(read):
    one_way = read("from,to,time\nA,B,1\nB,A,2\nB,C,3", shortest_paths=True)
    assert one_way.values[0].tolist() == [[0, 1, 4], [2, 0, 3], [np.inf, np.inf, 0]]
    assert read(",A,B,C\nA,0,1,\nB,2,0,3\nC,,4,0", shortest_paths=True).values[0, 2, 0] == 6


def test_an_infeasible_sparse_table_suggests_the_flag(read):
    with pytest.raises(hr.InfeasibleError, match="--shortest-paths"):
        hr.solve(hr.Problem(read("from,to,time\nA,H,1\nB,H,1\nC,H,1\nD,H,1"), 1))

import pytest

from tests.io.samples import ABC


def test_points_and_places(read, tmp_path):
    points = "Name;Latitude;Longitude\nA;0;0\nB;0;1,000\nC;90;0"
    assert read(points, speed=120).values[0, 0, 1:] == pytest.approx([55.6, 5003.8], abs=0.1)
    (tmp_path / "places.csv").write_text(points)
    assert (
        read("C,A\n0,9000\n9000,0", unit="minutes", nodes=tmp_path / "places.csv").coordinates.loc[
            "C", "lat"
        ]
        == 90
    )
    assert (
        list(read("0,5,7\n6,0,3\n8,4,0", unit="minutes", nodes=tmp_path / "places.csv").nodes)
        == ABC
    )

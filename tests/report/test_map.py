import pytest

import hubroute as hr


@pytest.mark.parametrize(
    ("suffix", "magic"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")]
)
def test_pictures(hostile, tmp_path, suffix, magic):
    hostile.save(tmp_path / f"map{suffix}")
    assert (tmp_path / f"map{suffix}").read_bytes().startswith(magic)


def test_a_closed_tour_is_drawn_out_from_its_hub(cab6):
    legs = {
        routes: len(
            hr.solve(hr.Problem(cab6, 2, routes=routes))
            .plot()
            .axes[0]
            .collections[1]
            .get_segments()
        )
        for routes in ("open", "closed")
    }
    assert legs == {"open": 4, "closed": 6}

import pytest

import hubroute as hr
from tests import brute


def test_a_sweep_marks_bad_cells_and_goes_on(cab6):
    result = hr.study.sweep(
        cab6, hubs=[1, 2, 4], alpha=[0.5, 1], max_stops=3, probability=0.4, factor=0.5, scenarios=3
    )
    assert result["status"].sel(alpha=1).values.tolist() == ["infeasible", "optimal", "invalid"]
    expected = brute.optimum(hr.Problem(cab6.with_delays(0.4, 0.5, 3), 2, 1, 0.5, max_stops=3))
    assert result["objective"].sel(hubs=2, alpha=0.5) == pytest.approx(expected)
    assert "idle_vehicles" in result["message"].sel(hubs=4, alpha=1).item()
    assert "4 without a design" in hr.study.plot(result).axes[0].get_title("left")

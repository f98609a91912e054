import pytest

import hubroute as hr
from tests import brute


def test_robust_against_nominal(cab6):
    problem = hr.Problem(cab6.with_delays(0.4, 1, 6), 2, 1, 0.8)
    result = hr.study.robust_vs_nominal(problem)
    usual = hr.solve(problem.replace(network=cab6))
    alone = [
        brute.optimum(problem.replace(network=problem.network.select(scenarios=[d])))
        for d in range(6)
    ]
    expected = [
        brute.optimum(problem),
        brute.optimum(problem.replace(fixed_hubs=usual.hubs)),
        max(alone),
    ]
    assert result["objective"].values == pytest.approx(expected)
    assert result["worst_time"].sel(design="foresight").values == pytest.approx(alone)
    assert result["normal_day"].values[1:] == pytest.approx(usual.objective)
    assert min(result["gain"], result["cost"]) >= 0
    assert "gain" in hr.study.plot(result).axes[0].get_title("left")

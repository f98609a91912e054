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


@pytest.mark.parametrize("reroute", [True, False])
def test_costs_are_compared_where_they_are_minimised(cab6, reroute):
    options = {"costs": hr.Costs(400, minute=1), "minimize": "cost", "reroute": reroute}
    problem = hr.Problem(cab6.with_delays(0.4, 1, 3), range(1, 3), **options)
    robust, nominal, foresight = hr.study.robust_vs_nominal(problem)["objective"].values
    assert robust == pytest.approx(brute.optimum(problem))
    assert foresight <= robust <= nominal + 1e-9
    scored = hr.study.paper_procedure(problem, samples=2, sample_size=2)
    assert scored["optimum"] == pytest.approx(robust)
    assert hr.study.sweep(problem, alpha=[1.0])["objective"].item() == pytest.approx(robust)

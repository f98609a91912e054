import pytest

import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.core.audit.result import Result
from hubroute.methods import search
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


@pytest.fixture
def punctual(cab6):
    costs = hr.Costs(hub=900, vehicle=100, minute=1)
    options = {"demand": 1, "flows": "proportional", "due": 1000, "minimize": "cost"}
    return hr.Problem(cab6.select(cab6.nodes[:5]), "any", "any", costs=costs, **options)


def test_what_service_costs_is_proven_cell_by_cell(punctual):
    shares = [0.7, 0.1, 0.9]
    cells = hr.study.sweep(punctual, min_on_time=shares)
    best = [hr.solve(punctual.replace(min_on_time=share)).objective for share in shares]
    assert cells["cost"].values == pytest.approx(best)
    assert best[1] < best[0] < best[2]
    assert hr.study.plot(cells).axes[0].get_title("left") == "What service costs"


@pytest.mark.parametrize("lucky", [0.9, 0.1])
def test_the_curve_never_falls_even_if_only_one_search_succeeds(punctual, monkeypatch, lucky):
    best = hr.solve(punctual.replace(min_on_time=0.9))

    def one_lucky_search(problem, *_, **__):
        return Result(design_of(best) if problem.min_on_time == lucky else None, 0.0)

    monkeypatch.setattr(search, "search_with_bounds", one_lucky_search)
    cells = hr.study.sweep(punctual, min_on_time=[0.1, 0.6, 0.9])
    assert cells["cost"].values == pytest.approx([best.objective] * 3)

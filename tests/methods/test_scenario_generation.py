import math

import pytest

import hubroute as hr
from asv_bench.benchmarks.reference import OPTIMA
from tests import awkward
from tests.conftest import known, scattered


@pytest.mark.slow
@pytest.mark.parametrize("case", OPTIMA[:2], ids=lambda case: case.name)
def test_robust_rows_by_decomposition(case):
    assert awkward.value_of(known(case), method="decompose") == pytest.approx(case.value, abs=0.01)


def _shared_variable(block):
    block.model.add_constraints(block.drive_time <= block.model.add_variables(name="fleet_hours"))


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        (lambda b: b.model.add_constraints(b.drive_time.sum() <= 1e6), "ties scenarios"),
        (_shared_variable, "ties scenarios"),
        (lambda b: b.model.add_objective(b.drive_time.sum()), "another objective"),
    ],
)
def test_decompose_refuses_what_it_cannot_honour(extend, words, cab6):
    with pytest.raises(hr.InputError, match=words):
        hr.solve(hr.Problem(cab6.with_delays(0.4, 0.5, 4), 2), method="decompose", extend=extend)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_decompose_with_no_search_behind_it_equals_brute_force(seed):
    problem = awkward.make(seed, nodes=(4, 5), days=6, routes=["open"])
    awkward.assert_matches_brute_force(problem, method="decompose", warm_start=False)


@pytest.mark.usefixtures("patient_clock")
@pytest.mark.slow
def test_decompose_out_of_time_gives_a_design_and_a_true_gap():
    problem = hr.Problem(scattered(40).with_delays(0.4, 0.5, 6), 4)
    solution = hr.solve(problem, method="decompose", time_limit=3)
    assert solution.status == "feasible"
    assert 0 < solution.bound < solution.objective < math.inf


@pytest.mark.parametrize("weights", [(0, 1, 1), (0, 0, 1)])
def test_rows_that_tie_scenarios_through_their_weights_are_refused(weights):
    times = [[[0, k, 10 * k], [k, 0, 10 * k], [10 * k, 10 * k, 0]] for k in (4, 3, 1)]
    problem = hr.Problem(
        hr.Network(times, weights=weights), 1, 2, fixed_hubs=[2], idle_vehicles=True
    )

    def cap(block):
        block.model.add_constraints((block.problem.network.weights * block.drive_time).sum() <= 18)

    with pytest.raises(hr.InputError, match="ties scenarios"):
        hr.solve(problem, method="decompose", extend=cap)

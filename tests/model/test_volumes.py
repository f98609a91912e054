import linopy
import pytest

import hubroute as hr
from hubroute.backends.registry import BACKENDS
from hubroute.model.formulations.formulation import only_by_vehicle
from tests import awkward, seasons


def assert_a_model_is_right(seed, kind, **options):
    problem, optimum = seasons.solved(seed, kind)
    formulation = ["vehicle", "flow", "route"][seed % (2 + problem.reroute)]
    if only_by_vehicle(problem):
        formulation = "vehicle"
    value = awkward.value_of(problem, formulation=formulation, warm_start=False, **options)
    assert value == pytest.approx(optimum, rel=1e-5, abs=1e-7)


@pytest.mark.slow
def test_every_backend_equals_brute_force(solver):
    first = 2 * list(BACKENDS).index(solver)
    for seed in (first, first + 1):
        assert_a_model_is_right(seed, "loads", method="milp", solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("kind", list(seasons.KINDS)[1:])
def test_trucks_and_full_vans_equal_brute_force(kind):
    for seed in range(2):
        assert_a_model_is_right(seed, kind, method="milp")


@pytest.mark.slow
def test_decomposition_equals_brute_force():
    for seed in range(12, 16):
        assert_a_model_is_right(seed, "loads", method="decompose")


def test_a_copy_of_the_model_has_the_volumes():
    model = linopy.Model()
    block = hr.add_to_model(model, seasons.season(cost_risk="cvar"))
    assert list(block.cost.indexes["scenario"]) == ["usual", "peak"]
    (copy,) = hr.blocks_of(model.copy())
    assert copy.problem.demand.to_xarray().equals(block.problem.demand.to_xarray())
    assert (copy.problem.weights, copy.problem.cost_risk) == ((46, 6), "cvar")

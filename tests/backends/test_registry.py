import linopy
import pytest

import hubroute as hr
from hubroute.backends.registry import BACKENDS
from tests import awkward
from tests.backends.samples import knapsack


@pytest.mark.slow
def test_priorities_work_or_are_declined_aloud(solver, cab6):
    problem = hr.Problem(cab6.select(cab6.nodes[:4]), 2)
    options = {
        "solver": solver,
        "formulation": "vehicle",
        "priorities": "hubs",
        "warm_start": False,
    }
    if BACKENDS[solver].takes_priorities:
        awkward.assert_matches_brute_force(problem, **options)
    else:
        with pytest.warns(hr.HubrouteWarning, match="no branching priorities"):
            awkward.assert_matches_brute_force(problem, **options)


@pytest.mark.parametrize("solver", ["gurobi", "cplex"], indirect=True)
def test_a_size_limited_licence_is_explained(solver):
    model = linopy.Model()
    x = model.add_variables(coords=[("item", range(3000))], binary=True)
    model.add_constraints(x.sum() >= 2)
    model.add_objective(x.sum())
    with pytest.raises(hr.InputError, match="full licence"):  # The edition that pip installs.
        hr.solve_model(model, solver)


def test_missing_and_unknown_solvers(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(hr.InputError, match="apt install coinor-cbc"):
        hr.solve_model(knapsack(), "cbc")
    with pytest.raises(hr.InputError, match="Did you mean 'highs'"):
        hr.solve_model(knapsack(), "hihgs")

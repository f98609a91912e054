import re
import subprocess

import pytest

import hubroute as hr
from hubroute.methods.export import export_model
from tests.conftest import imported


def optimum_by(solver, path):
    """Through the solver's own reader."""
    if solver in ("cbc", "glpk"):
        kind = "--lp" if path.suffix == ".lp" else "--freemps"
        command = ["cbc", path, "solve"] if solver == "cbc" else ["glpsol", kind, path]
        log = subprocess.check_output(command, text=True)
        return float(re.findall(r"(?:Objective value:|mip =)\s+(\d\S+)", log)[-1])
    if solver == "highs":
        (model := imported("highspy").Highs()).readModel(str(path))
        model.run()
        return model.getObjectiveValue()
    if solver == "scip":
        (model := imported("pyscipopt").Model()).readProblem(str(path))
        model.optimize()
        return model.getObjVal()
    if solver == "gurobi":
        (model := imported("gurobipy").read(str(path))).optimize()
        return model.ObjVal
    (model := imported("cplex").Cplex(str(path))).solve()
    return model.solution.get_objective_value()


@pytest.fixture(scope="module", params=["flow", "vehicle", "route"])
def exported(request, cab10, tmp_path_factory):
    problem = hr.Problem(cab10.select(cab10.nodes[:5]), 2, demand=range(5), capacity=5)
    paths = [tmp_path_factory.mktemp("export") / f"model.{suffix}" for suffix in ("lp", "mps")]
    for path in paths:
        export_model(problem, path, request.param, True)
    return paths, hr.solve(problem).objective


@pytest.mark.slow
def test_each_export_gives_one_optimum_in_every_reader(solver, exported):
    paths, expected = exported
    assert [optimum_by(solver, path) for path in paths] == pytest.approx([expected] * 2, rel=1e-5)

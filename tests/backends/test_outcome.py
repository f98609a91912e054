import linopy
import pytest

import hubroute as hr


@pytest.mark.slow
@pytest.mark.parametrize("max_time", [None, 900], ids=["optimal", "infeasible"])
def test_a_block_reads_a_solve_by_linopy_itself(solver, max_time, cab6):
    problem, model = hr.Problem(cab6.select(cab6.nodes[:4]), 2), linopy.Model()
    block = hr.add_to_model(model, problem)
    if max_time:
        model.add_constraints(block.objective <= max_time)
    model.add_objective(block.objective)
    model.solve(solver)
    if max_time:
        # Linopy keeps too little of how CBC and GLPK ended to tell a proof from a time-out.
        with pytest.raises(hr.HubrouteError if solver in ("cbc", "glpk") else hr.InfeasibleError):
            block.solution()
    else:
        solution = block.solution()
        assert (solution.status, solution.objective) == (
            "optimal",
            pytest.approx(hr.solve(problem).objective),
        )

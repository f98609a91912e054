"""Solve one problem on each solver that is installed."""

import hubroute as hr

network = hr.datasets.load("cab10")
problem = hr.Problem(network.select(network.nodes[:6]), hubs=2, vehicles=2, alpha=0.8)
optimum = hr.solve(problem).objective

for solver in ("highs", "scip", "cbc", "glpk", "gurobi", "cplex"):
    try:
        solution = hr.solve(problem, solver=solver, warm_start=False)
    except hr.InputError as error:
        print(f"{solver:8} {error}")
        continue
    print(f"{solver:8} {solution.objective:.2f} {solution.status} in {solution.seconds:.1f} s")
    assert abs(solution.objective - optimum) < 0.01

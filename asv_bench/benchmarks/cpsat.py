"""The baseline for the search: open, mirrored routes in OR-Tools CP-SAT.

Routes are circuits through a dummy depot, which CP-SAT propagates and cuts well. The allocation
rows of the `flow` formulation, and one on total route time, are redundant but help it much.
"""

import itertools

import numpy as np
from scipy.sparse.csgraph import shortest_path

_TICKS = 1000


def solve(problem, seconds):
    """The objective, and whether it is proven."""
    from ortools.sat.python import cp_model

    model, times = cp_model.CpModel(), problem.network.values * _TICKS
    hub = [model.new_bool_var("") for _ in times[0]]
    longest = int(times.max(axis=2).sum(axis=1).max())
    worst = model.new_int_var(0, 3 * longest, "")
    model.add(sum(hub) == problem.hubs)
    for scenario in times:
        _add_routes(model, problem, scenario, hub, worst, longest)
    model.minimize(worst)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    return solver.objective_value / _TICKS, status == cp_model.OPTIMAL


def _add_routes(model, problem, times, hub, worst, longest):
    nodes, depot = range(len(times)), len(times)
    t, link = (np.rint(x).astype(int).tolist() for x in (times, problem.alpha * times))
    d = (shortest_path(times) - depot).clip(0).astype(int).tolist()
    m = (problem.alpha * shortest_path(np.minimum(times, times.T))).astype(int).tolist()
    pairs = list(itertools.permutations(nodes, 2))
    inner, last = ({pair: model.new_bool_var("") for pair in pairs} for _ in range(2))
    serves = {(i, k): model.new_bool_var("") if i != k else hub[k] for i in nodes for k in nodes}
    elapsed, radius = ([model.new_int_var(0, longest, "") for _ in nodes] for _ in range(2))
    arcs = [(i + 1, j + 1, used) for (i, j), used in inner.items()]
    for i in nodes:
        ends = model.new_bool_var("")
        arcs += [(i + 1, i + 1, hub[i]), (0, i + 1, model.new_bool_var("")), (i + 1, 0, ends)]
        model.add(sum(last[i, k] for k in nodes if k != i) == ends)
        model.add(sum(last[j, i] for j in nodes if j != i) == problem.vehicles * hub[i])
        model.add_exactly_one(serves[i, k] for k in nodes)
        model.add(2 * radius[i] <= worst)
        for other in nodes:
            reach = sum((d[i][k] + m[k][other]) * serves[i, k] for k in nodes)
            model.add(reach + radius[other] <= worst)
    model.add_multiple_circuit(arcs)
    for i, j in pairs:
        model.add(elapsed[j] >= elapsed[i] + t[i][j]).only_enforce_if(inner[i, j])
        model.add(radius[j] >= elapsed[i] + t[i][j]).only_enforce_if(last[i, j])
        model.add(radius[j] >= d[i][j] * serves[i, j])
        model.add_implication(last[i, j], serves[i, j])
        model.add_implication(serves[i, j], hub[j])
        model.add(radius[i] + radius[j] + m[i][j] <= worst)
        model.add(radius[i] + radius[j] + link[i][j] <= worst).only_enforce_if(hub[i], hub[j])
    driven = sum(t[i][j] * (inner[i, j] + last[i, j]) for i, j in pairs)
    model.add(driven <= problem.vehicles * sum(radius))
    model.add(2 * driven <= problem.vehicles * problem.hubs * worst)

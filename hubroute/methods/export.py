"""Write a problem's model to a file, for a solver elsewhere."""

import itertools

import linopy

from hubroute.backends.lp_file import write_lp
from hubroute.backends.program import as_program, write
from hubroute.core.audit.obstacles import raise_if_plainly_infeasible
from hubroute.core.problem.problem import Problem
from hubroute.io.files import AnyPath, check_writable, replacing
from hubroute.model.build import add_block, check_formulation, choose, require_room
from hubroute.model.data import Data

SUFFIXES = (".lp", ".mps")


def export_model(
    problem: Problem, path: AnyPath, formulation: str | None, symmetry_breaking: bool
) -> tuple[int, int]:
    """Return its rows and columns. A column is named by positions, from 1: `arc_1_2_3`."""
    path = check_writable(path, SUFFIXES)
    check_formulation(problem, formulation)
    raise_if_plainly_infeasible(problem)
    chosen = choose(Data(problem), formulation or "flow", symmetry_breaking)
    require_room(chosen, to_solve=True)
    model = linopy.Model()
    model.add_objective(add_block(model, "hubroute", chosen).objective)
    names = [
        "_".join((name.removeprefix("hubroute_"), *position))
        for name, variable in model.variables.items()
        for position in itertools.product(
            *(map(str, range(1, size + 1)) for size in variable.shape)
        )
    ]
    program, _ = as_program(model)
    with replacing(path) as draft:
        if draft.suffix == ".lp":
            write_lp(program, draft, names)
        else:
            write(program, draft, names)
    return program.rows.shape

"""Put what a solve found into the linopy model, or take out what an earlier one left."""

from collections.abc import Iterator
from contextlib import contextmanager

import linopy
import numpy as np
from linopy import constants
from linopy.solvers import Solver

from hubroute.backends.outcome import Outcome
from hubroute.backends.program import Names, Program, row_scaling
from hubroute.backends.trial import Trial
from hubroute.core.errors import InfeasibleError, InputError, Unbounded


def forget(model: linopy.Model, condition: str = "unknown") -> None:
    """Not by `assign_result`, which would log a warning."""
    model.reset_solution()
    model.objective._value = None
    model.solver = None
    model.status = "warning"
    model.termination_condition = condition


@contextmanager
def solving(model: linopy.Model) -> Iterator[None]:
    """No value of an earlier solve survives this one, and a failure leaves its verdict."""
    if model.objective.expression.empty:
        raise InputError("The model has no objective. Call model.add_objective(block.objective).")
    forget(model)
    try:
        yield
    except BaseException as error:
        verdicts = {InfeasibleError: "infeasible", Unbounded: "unbounded"}
        forget(model, verdicts.get(type(error), "unknown"))  # type: ignore[arg-type]
        raise


def record(
    model: linopy.Model, program: Program, names: Names, found: Trial, outcome: Outcome
) -> Outcome:
    """Linopy takes values and duals in its own scaling."""
    variables = [variable for _, variable in model.variables.items()]
    primal = np.full(max(variable.range[1] for variable in variables), np.nan)
    primal[program.labels] = found.values
    for variable in variables:
        primal[slice(*variable.range)] *= variable.solver_scaling.to_numpy().ravel()
    dual = np.zeros(0)
    if found.duals is not None:
        dual = model.objective.scaling / row_scaling(model)
        by_label = np.full(len(dual), np.nan)
        by_label[names.row_labels] = program.sign * found.duals + 0.0
        dual *= by_label
    solver = Solver.from_name(outcome.solver)
    solver.solver_model = outcome
    solver.status = constants.Status.from_termination_condition(
        "optimal" if outcome.status == "optimal" else "time_limit"
    )
    solution = constants.Solution(primal, dual, outcome.objective * model.objective.scaling)
    model.assign_result(constants.Result(solver.status, solution), solver)
    return outcome


def overwrite(model: linopy.Model, variable: linopy.Variable, values: np.ndarray) -> None:
    """Change one variable's values in a solved model, and the objective's value with them."""
    before = model.objective.expression.solution.sum().item()
    variable.solution = variable.labels.copy(data=values.reshape(variable.shape))
    model.objective._value += model.objective.expression.solution.sum().item() - before

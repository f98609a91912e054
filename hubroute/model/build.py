"""Choose a formulation, check that it fits in memory, and add it to a model."""

import linopy

from hubroute.core.audit.obstacles import raise_if_plainly_infeasible
from hubroute.core.errors import InputError, warn
from hubroute.core.problem.doubts import warn_of_doubts
from hubroute.core.problem.problem import Problem
from hubroute.core.util import checks
from hubroute.core.util.machine import require_memory
from hubroute.model.block import Block
from hubroute.model.builder import Builder, Existing
from hubroute.model.data import Data
from hubroute.model.formulations.columns import list_routes
from hubroute.model.formulations.flow import Flow
from hubroute.model.formulations.formulation import Formulation, only_by_vehicle
from hubroute.model.formulations.route import Route
from hubroute.model.formulations.vehicle import VehicleFormulation
from hubroute.model.frame import add_frame, tie_frame
from hubroute.model.recovery import keep_problem
from hubroute.model.totals import Totals
from hubroute.model.transfers import add_transfers

FORMULATIONS = ("vehicle", "flow", "route")
# Beyond the first, `flow` is usually quicker; beyond the second, `route` is hopeless.
_ROUTES_WORTH_LISTING, _MOST_ROUTES = 60_000, 400_000
# Peaks of linopy's arrays while building, and of all the copies made on the way to a solver.
_BYTES_PER_VARIABLE, _BYTES_PER_TERM, _BYTES_PER_TERM_TO_SOLVE = 60, 40, 200


def add_to_model(
    model: linopy.Model,
    problem: Problem,
    name: str = "hubroute",
    formulation: str | None = None,
    *,
    symmetry_breaking: bool = True,
) -> Block:
    """Add the variables and rows of `problem` to a linopy model. It sets no objective.

    Args:
        model: Any linopy model. What it holds already is left alone.
        problem: The network and the rules. A `max_time` makes the model much quicker to solve.
        name: The prefix of all that is added: the hub variable is `{name}_hub`.
        formulation: `"flow"` (the default), `"vehicle"` or `"route"`. Closed tours, `sites`,
            `van_types` and `split_loads` need `"vehicle"`, which is then the default.
        symmetry_breaking: Whether `vehicle` numbers its vehicles in the order of their hubs.

    Raises:
        InputError: The name is taken, or the model would not fit in memory. Nothing is added.
        InfeasibleError: It is plain without solving that no design exists.
    """
    checks.instance("model", model, linopy.Model)
    checks.instance("problem", problem, Problem)
    if not isinstance(name, str) or not name:
        raise InputError(f"name must be some text, to prefix the block's variables; got {name!r}.")
    check_formulation(problem, formulation)
    raise_if_plainly_infeasible(problem)
    warn_of_doubts(problem)
    block = add_block(model, name, choose(Data(problem), formulation or "flow", symmetry_breaking))
    keep_problem(block, formulation=block.formulation, symmetry_breaking=bool(symmetry_breaking))
    return block


def check_formulation(problem: Problem, name: str | None) -> None:
    if name is not None:
        checks.choice("formulation", name, FORMULATIONS)
    lacking = only_by_vehicle(problem)
    if lacking and name not in (None, "vehicle"):
        raise InputError(
            f"The {name} formulation has no {' or '.join(lacking)}. Use the formulation vehicle."
        )
    if name == "route" and problem.scenarios.share_routes:
        raise InputError("The route formulation cannot take reroute=False. Use flow or vehicle.")


def choose(data: Data, name: str | None, symmetry_breaking: bool = True) -> Formulation:
    """The formulation of that name; with none, the quickest that fits."""
    if name == "vehicle" or only_by_vehicle(data.problem):
        return VehicleFormulation(data, symmetry_breaking)
    if name != "flow" and not data.share_routes:
        if name:
            most = _MOST_ROUTES
        else:
            most = _ROUTES_WORTH_LISTING
        columns = list_routes(data, most)
        if columns is not None:
            return Route(data, columns)
        if name:
            warn(
                f"There are too many routes to list (over {most:,}), so the flow formulation is "
                "used. A `max_time` or `max_stops` would shorten the list."
            )
    return Flow(data)


def require_room(formulation: Formulation, *, to_solve: bool) -> None:
    variables, terms = formulation.size()
    if to_solve:
        per_term = _BYTES_PER_TERM_TO_SOLVE
    else:
        per_term = _BYTES_PER_TERM
    require_memory(
        variables * _BYTES_PER_VARIABLE + terms * per_term,
        f"The {formulation.name} model, with {variables:,} variables,",
        "Use the method search; or decompose, which models a few scenarios at a time.",
    )


def add_block(
    model: linopy.Model, name: str, formulation: Formulation, existing: Existing | None = None
) -> Block:
    require_room(formulation, to_solve=False)
    data = formulation.data
    builder = Builder(model, name, data, existing)
    with builder.all_or_nothing():
        frame = add_frame(builder, data)
        totals = Totals(builder, frame, formulation)
        if formulation.has_rows:
            tie_frame(builder, data, frame)
            if data.problem.transfers:
                add_transfers(builder, data, frame)
            formulation.add(builder, frame)
            totals.add_limits()
    return Block(builder, formulation, totals)

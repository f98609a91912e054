"""One problem's share of a linopy model."""

from collections.abc import Callable
from typing import Any

import linopy
import numpy as np

from hubroute.backends.outcome import Outcome
from hubroute.core.audit.faults import check_design
from hubroute.core.audit.result import ModelResult
from hubroute.core.design.design import Design
from hubroute.core.errors import (
    AuditError,
    InputError,
    InvalidAnswer,
    NoSolutionError,
    NotInFormulation,
)
from hubroute.core.problem.problem import Problem, plans_the_night
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.solution import Solution
from hubroute.model.builder import Builder
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.fixing import hold_at, release
from hubroute.model.formulations.formulation import Formulation
from hubroute.model.frame_values import frame_values
from hubroute.model.totals import Totals

# Solvers accept rows that are violated by about this much.
SOLVER_TOLERANCE = 1e-6


class Block:
    """The variables that `add_to_model` added. Use them in your own rows and objective.

    `radius`, `worst_time` and `objective` are only held at or above their true values, and
    `on_time` at or below. Limit each from that side. The others are exact. Those that are
    properties are added to the model when they are first used.

    Attributes:
        model: The model that holds it.
        problem: The problem that it models.
        name: The prefix of its variables and rows.
        formulation: `"vehicle"`, `"flow"` or `"route"`.
        objective: The scenarios' worst times, combined by `problem.risk`; or their costs,
            combined by `problem.cost_risk`; or their mean share that is late.
        hub: Over node: 1 at a hub.
        radius: Over (scenario, node): the time of a hub's longest route.
        worst_time: Over scenario: the slowest delivery.
        drive_time: Over scenario: the total time of the routes.
    """

    def __init__(self, builder: Builder, formulation: Formulation, totals: Totals) -> None:
        self.model: linopy.Model = builder.model
        self.problem: Problem = formulation.data.problem
        self.name: str = builder.prefix
        self.formulation: str = formulation.name
        self.objective: linopy.Variable = builder.variables["objective"]
        self.hub: linopy.Variable = builder.variables["hub"]
        self.radius: linopy.Variable = builder.variables["radius"]
        self.worst_time: linopy.Variable = builder.variables["worst_time"]
        self.drive_time: linopy.Variable = builder.variables["drive_time"]
        self._builder = builder
        self._formulation = formulation
        self._totals = totals
        blocks_in(self.model).append(self)

    @property
    def allocation(self) -> linopy.Variable:
        """Over (scenario, node, hub): 1 where the node belongs to that hub; a hub to itself."""
        return self._totals.get("allocation")

    @property
    def hub_drive_time(self) -> linopy.Variable:
        """Over (scenario, node): the drive time of the routes into that hub."""
        return self._totals.get("hub_drive_time")

    @property
    def vans(self) -> linopy.Variable:
        """Over (scenario, node, van_type): how many run from that hub, full vans included."""
        return self._totals.get("vans")

    @property
    def van_drive_time(self) -> linopy.Variable:
        """Over (scenario, node, van_type): the driving of those vans, in and out."""
        return self._totals.get("van_drive_time")

    @property
    def cost(self) -> linopy.Variable:
        """Over scenario: what it costs by `problem.costs` and the prices of its vans."""
        return self._totals.get("cost")

    @property
    def hub_flow(self) -> linopy.Variable:
        """Over (scenario, origin, destination): the volume from one hub's nodes to another's."""
        return self._totals.get("hub_flow")

    @property
    def trucks(self) -> linopy.Variable:
        """Over (scenario, origin, destination): how many run from one hub to another."""
        return self._totals.get("trucks")

    @property
    def lane_trucks(self) -> linopy.Variable:
        """Over (scenario, wave, origin, destination, truck_type): the same, by lane and type.

        The waves are 1 and 2. Each lane has the cheapest mix at the problem's own prices.
        """
        return self._totals.get("lane_trucks")

    @property
    def on_time(self) -> linopy.Variable:
        """Over scenario: held at or below the share of the volume that is on time."""
        return self._totals.get("on_time")

    @property
    def arc(self) -> Any:
        """Over (scenario, origin, destination): 1 where a route leads. Not in `route`."""
        return self._exposed("arc", "flow")

    @property
    def vehicle_arc(self) -> Any:
        """Over (scenario, vehicle, origin, destination): 1 where it drives. `vehicle` only."""
        return self._exposed("vehicle_arc", "vehicle")

    @property
    def visit(self) -> linopy.Variable:
        """Over (scenario, vehicle, node): 1 at a vehicle's stops and its hub. `vehicle` only."""
        return self._exposed("visit", "vehicle")

    def _exposed(self, name: str, needed: str) -> Any:
        with self._builder.all_or_nothing():
            variable = self._formulation.expose(self._builder, name)
        if variable is None:
            error = NotInFormulation(
                f"The {self.formulation} formulation has no {name}. Use formulation={needed!r}."
            )
            error.needed = needed
            raise error
        return variable

    def fix(self, solution: Solution | None) -> None:
        """Hold the block at a plan: its hubs, routes, types and transfers. None sets it free again.

        A plan with other scenarios has its routes held in all. It sets the bounds of the binaries,
        so any solver keeps to it, and so does a copy of the model.

        Raises:
            AuditError: The plan breaks a rule of the block's problem.
        """
        if not self._formulation.has_rows:
            raise KeyError(f"{self.name}_routes")
        if solution is None:
            release(self)
            return
        design = on_problem(self.problem, solution, "solution")
        check_design(self.problem, design)
        if self._formulation.nearest_design(design) != design:
            raise InputError(
                "The route formulation has only the quickest order of each route, and the plan "
                "has another. Use formulation='flow'."
            )
        hold_at(values_of(self, design))

    def solution(self) -> Solution:
        """The audited design in the solved model, just as the solver left it.

        After linopy's own `model.solve`, it also puts the design's true figures into the model.

        Raises:
            InfeasibleError: The solver proved the model infeasible.
            NoSolutionError: The model is not solved, or the solver stopped without a design.
        """
        from hubroute.model.true_values import true_outcome

        outcome = true_outcome(self.model, blocks_in(self.model))
        if not _is_one(self.hub).any():
            raise NoSolutionError("The solver stopped before it found a design. Give it more time.")
        variables = self._builder.variables
        design = self._formulation.read_design(lambda name: _is_one(variables[name]))
        factor = objective_factor(self)
        foreign = None
        if not factor:
            foreign = ModelResult(outcome.objective, outcome.gap, outcome.net_gap)
        try:
            solution = Solution(
                self.problem,
                design,
                method=outcome.method,
                bound=_bound_on(outcome, factor) if factor else 0.0,
                tolerance=outcome.tolerance,
                seconds=outcome.seconds,
                model_result=foreign,
            )
        except AuditError as error:
            raise InvalidAnswer(
                f"The solver's answer is not a valid design: {error.faults[0]}. If it did not stop "
                "early, its tolerances are to blame: try another solver or formulation."
            ) from error
        return solution

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.model, self.name)

    def __repr__(self) -> str:
        return f"<Block {self.name!r}: {self.formulation} formulation of {self.problem!r}>"


def _is_one(binaries: linopy.Variable) -> np.ndarray:
    return binaries.solution.transpose(*binaries.dims).to_numpy() > 0.5


def _bound_on(outcome: Outcome, factor: float) -> Callable[[float], float]:
    """The solver's bound, allowing for its having shaved the objective within its tolerances."""

    def given(audited: float) -> float:
        shaved = audited - outcome.objective / factor
        return outcome.bound / factor + (shaved if 0 < shaved <= SOLVER_TOLERANCE * audited else 0)

    return given


class _Blocks(list[Block]):
    """Pickled as an empty list: blocks hold functions, and `blocks_of` can build them again."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Blocks, ()


def blocks_in(model: linopy.Model) -> list[Block]:
    """A model has slots, so its container of variables holds them, and they go when it goes."""
    return vars(model.variables).setdefault("_hubroute_blocks", _Blocks())


def _unpickled(model: linopy.Model, name: str) -> Block:
    from hubroute.model.recovery import blocks_of

    return {block.name: block for block in blocks_of(model)}[name]


def objective_factor(block: Block) -> float | None:
    """The coefficient of `block.objective`, if the model does nothing but minimise that."""
    objective = block.model.objective
    if not objective.is_linear:
        return None
    labels, coefficients = objective.linear_terms()
    is_own = labels == block.objective.labels.item()
    factor = float(coefficients[is_own].sum())
    if objective.sense == "min":
        is_minimised = factor > 0
    else:
        is_minimised = factor < 0
    if not (is_minimised and not coefficients[~is_own].any()):
        return None
    return factor


def values_of(block: Block, given: Design) -> list[tuple[linopy.Variable, np.ndarray]]:
    """The value that a design gives to each variable of the block."""
    builder = block._builder
    formulation = block._formulation
    design = DesignArrays(given)
    counts_trucks = not builder.variables.keys().isdisjoint({"trucks", "lane_trucks"})
    with_night = plans_the_night(block.problem) or counts_trucks
    design.known.update(
        frame_values(formulation.data, design, with_night=with_night), **formulation.start(design)
    )
    found = []
    for name, variable in builder.variables.items():
        value_in = builder.values[name]
        if value_in is not None:
            design.known[name] = value_in(design)
        value = np.asarray(design.known[name])
        found.append((variable, value[0] if value.ndim > variable.ndim else value))
    return found


def start_from(block: Block, given: Design) -> list[tuple[linopy.Variable, np.ndarray]]:
    """Those of the whole numbers."""
    return [
        pair
        for pair in values_of(block, given)
        if pair[0].attrs["binary"] or pair[0].attrs["integer"]
    ]


def branch_first(block: Block, priorities: str) -> linopy.Variable:
    if priorities == "hubs":
        name = "hub"
    else:
        name = block._formulation.routing_variable
    return block._builder.variables[name]


def own_parts(block: Block) -> tuple[list[linopy.Variable], list[str]]:
    """The block's variables, and the names of its rows."""
    return list(block._builder.variables.values()), block._builder.constraints

"""What a solve achieved, told truly whether hubroute or linopy ran the solver."""

import contextlib
import math
from dataclasses import dataclass, field

import linopy

from hubroute.backends.registry import BACKENDS
from hubroute.core.errors import InfeasibleError, InputError, NoSolutionError, OutOfTime, Unbounded
from hubroute.core.problem.risk import relative_gap

# The widest gap that solvers call optimal unless told otherwise.
_USUAL_GAP = 1e-4


@dataclass(frozen=True)
class Outcome:
    """The result of `solve_model`. The variables' values are in the model.

    Attributes:
        objective: The model's objective at those values.
        bound: No feasible values do better.
        solver: Its name. It is `"highs"` if that overturned another solver's verdict.
        seconds: How long it took.
        method: `"milp"` or `"search"`: what found the values.
        notes: What to know before reading the values or the duals.
        host_alone: The objective with all variables of the blocks at 0, and only the rows that have
            others. It is None if the gap is closed, if only the blocks have a cost, or if those
            rows then have no optimum.
        net_gap: The gap between what the objective and the bound add to `host_alone`. Where the
            host is most of the objective, this says how good the design is, and `gap` does not.
    """

    objective: float
    bound: float
    solver: str
    seconds: float
    tolerance: float = field(repr=False)
    method: str = "milp"
    notes: tuple[str, ...] = ()
    breaks_a_row: bool = field(default=False, repr=False)
    host_alone: float | None = None
    net_gap: float | None = field(init=False)

    def __post_init__(self) -> None:
        net_gap = None
        if self.host_alone is not None:
            net_gap = relative_gap(self.objective - self.host_alone, self.bound - self.host_alone)
        elif self.status == "optimal":
            net_gap = self.gap
        vars(self)["net_gap"] = net_gap

    @property
    def gap(self) -> float:
        """The distance from objective to bound, over the larger of them."""
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> str:
        """`"optimal"` if proven to within the gap asked for, else `"feasible"`.

        It is `"invalid"` if a row only held with a time that the design does not have.
        """
        if self.breaks_a_row:
            return "invalid"
        if self.gap <= self.tolerance + 1e-9:
            return "optimal"
        return "feasible"


def unbounded() -> InputError:
    return Unbounded("The model's objective is unbounded. Give its variables bounds.")


def no_design() -> NoSolutionError:
    return OutOfTime(
        "The solver stopped before it found a design. One may still exist: raise the time limit."
    )


def proven_infeasible() -> InfeasibleError:
    return InfeasibleError("The solver proved the model infeasible. Relax its rows or its bounds.")


def read_outcome(model: linopy.Model) -> Outcome:
    """That of the last solve. Raises InfeasibleError or NoSolutionError if it gave no values."""
    solver = model.solver
    condition = str(model.termination_condition)
    if model.status == "initialized":
        raise NoSolutionError("The model is not solved yet. Call hubroute.solve_model(model).")
    if solver is not None and isinstance(solver.solver_model, Outcome):
        return solver.solver_model
    name = ""
    if solver:
        name = solver.solver_name.value
    backend = BACKENDS.get(name)
    raw_status = ""
    if solver and solver.status:
        raw_status = str(solver.status.legacy_status)
    if (
        backend.proves_infeasible(condition, raw_status)
        if backend and raw_status
        else condition == "infeasible"
    ):
        raise proven_infeasible()
    value = model.objective.value
    if model.status != "ok" or value is None or not math.isfinite(value):
        if condition in ("time_limit", "user_interrupt") or "time" in raw_status.lower():
            raise no_design()
        raise NoSolutionError(f"The last solve ended with {condition!r}, and left no design.")
    asked = None
    if solver and backend:
        asked = solver.options.get(backend.option_names[1])
    if asked is None:
        tolerance = _USUAL_GAP
    else:
        tolerance = max(float(asked), 1e-6)
    worse = -1
    if model.sense == "min":
        worse = 1
    bound = _reported_bound(model)
    if bound is None:
        bound = value - worse * (
            abs(value) * float(asked or 0) if condition == "optimal" else math.inf
        )
    seconds = None
    if solver and solver.report:
        seconds = solver.report.runtime
    return Outcome(
        value, worse * min(worse * bound, worse * value), name, seconds or 0.0, tolerance
    )


def _reported_bound(model: linopy.Model) -> float | None:
    solver = model.solver
    if solver is None or not (len(model.binaries) or len(model.integers)):
        return None
    bound = None
    if solver.report:
        bound = solver.report.dual_bound
    if bound is None and (backend := BACKENDS.get(solver.solver_name.value)):
        with contextlib.suppress(Exception):  # The solver may have freed its model.
            bound = backend.native_bound(solver.solver_model)
    # Through an MPS file, linopy negates an objective that is maximised, but not its bound.
    is_negated = model.sense == "max" and solver.io_api == "mps"
    if bound is None or is_negated:
        return None
    return bound / model.objective.scaling

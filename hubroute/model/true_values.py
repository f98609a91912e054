"""Put the true figures of a solver's design in place of those that rows hold from one side only.

Nothing in a block keeps a solver from raising `radius` above the longest route. If a user's row or
objective gains from that, the solver's answer is not true of its own design.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import linopy
import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.check import Fault, checked
from hubroute.backends.foreign import outer_program, values_in
from hubroute.backends.outcome import Outcome, read_outcome
from hubroute.backends.program import Names, Program
from hubroute.backends.record import overwrite
from hubroute.backends.review import Reviewed
from hubroute.backends.scaling import sizes_of
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import settle
from hubroute.core.audit.faults import check_design
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InfeasibleError, NoSolutionError, warn
from hubroute.core.util.clock import Clock
from hubroute.model.block import Block, values_of
from hubroute.model.column_roles import PUBLIC, own_row_labels

# Values this near the true ones differ only by the solver's tolerances, and stay as they are.
_TOLERANCE = 1e-5
_LEAST_SECONDS_FOR_THE_HOST = 3.0


class TrueValues:
    """Corrects the values of a program that holds these blocks.

    Attributes:
        columns: A mask of the blocks' columns.
        own_rows: A mask of the blocks' own rows. All others are the user's.
    """

    def __init__(self, blocks: Sequence[Block], program: Program, names: Names) -> None:
        self._blocks = [block for block in blocks if _has_all_variables(block)]
        self._program = program
        self._names = names
        self.columns = np.zeros(len(program.cost), bool)
        self.own_rows = np.zeros(len(names.row_labels), bool)
        for block in self._blocks:
            self.own_rows |= np.isin(names.row_labels, own_row_labels(block))
            for variable in block._builder.variables.values():
                self.columns[program.columns(variable)] = True
        everything = np.ones(len(program.cost), bool)
        self._users = program.part(~self.own_rows, everything, np.zeros(len(program.cost)))

    def corrected(self, given: np.ndarray) -> np.ndarray:
        """The values by column, with each block's figures as its design has them."""
        values = given.copy()
        is_used = (abs(self._users.rows).sum(axis=0) > 0) | (self._program.cost != 0)
        for block in self._blocks:
            design = self._valid_design(block, given)
            if design is None:
                continue
            public = {f"{block.name}_{name}" for name in PUBLIC}
            for variable, value in values_of(block, design):
                columns = self._program.columns(variable)
                # How vehicles are numbered is the solver's choice, and so is any inner variable.
                is_a_choice = bool({"vehicle", "route"} & set(variable.dims))
                is_a_choice |= variable.name not in public and bool(is_used[columns].any())
                if not is_a_choice:
                    values[columns] = np.ravel(value)
        noise = _TOLERANCE * np.maximum(np.abs(values), 1e-2 * sizes_of(self._program).columns)
        return np.where(np.abs(values - given) <= noise, given, values)

    def _valid_design(self, block: Block, values: np.ndarray) -> Design | None:
        """None if the routes fail the audit, which `Block.solution` reports."""

        def is_one(name: str) -> np.ndarray:
            """Where the block's binaries of this name are 1."""
            variable = block._builder.variables[name]
            return values[self._program.columns(variable)].reshape(variable.shape) > 0.5

        design = block._formulation.read_design(is_one)
        try:
            check_design(block.problem, design)
        except AuditError:
            return None
        return design

    def fault_in(self, values: np.ndarray) -> str | None:
        """The worst breach of the user's rows and of all bounds, in words."""
        fault = checked(self._users, sizes_of(self._users), values)[1]
        if fault is None:
            return None
        if fault.kind == "row":
            row = int(np.flatnonzero(~self.own_rows)[fault.place])
            fault = Fault(fault.kind, row, fault.amount)
        return fault.in_words(self._names)

    def with_new_host(self, values: np.ndarray, settings: Settings, clock: Clock) -> np.ndarray:
        """The user's own variables, solved again for the blocks' values; unchanged if none fit."""
        free = ~self.columns
        if not free.any():
            return values
        host = self._program.part(~self.own_rows, free, values)
        try:
            found = settle(host, settings, clock.or_at_least(_LEAST_SECONDS_FOR_THE_HOST))
        except (InfeasibleError, NoSolutionError):
            return values
        values = values.copy()
        values[free] = found.values
        return values


def _has_all_variables(block: Block) -> bool:
    own = block._builder.variables.values()
    return all(variable.name in block.model.variables for variable in own)


def _warn_of(fault: str | None, claimed: float, true: float, sign: float) -> tuple[str, ...]:
    """Warn if the correction matters, and return that as notes. `sign` is -1 for a maximum."""
    is_worse = sign * (true - claimed) > _TOLERANCE * max(abs(true), abs(claimed)) + 1e-9
    if fault:
        change = fault
    elif is_worse:
        change = f"the objective is {true:.8g} and not {claimed:.8g}"
    else:
        return ()
    note = (
        f"With the true figures of the solver's design, {change}. So no optimum is proven. "
        "The model gains from raising radius, worst_time or objective above its true value, or "
        "from lowering on_time. Limit each of those from the other side only."
    )
    warn(note)
    return (note,)


def review_designs(
    blocks: Sequence[Block],
    settings: Settings,
    clock: Clock,
    program: Program,
    names: Names,
    found: Trial,
) -> Reviewed:
    """A `Review` that corrects the blocks' values, and solves the host again if it has to.

    The solver's bound stands, since it allowed for more than designs can do.
    """
    assert found.values is not None
    truth = TrueValues(blocks, program, names)
    values = truth.corrected(found.values)
    if np.array_equal(values, found.values):
        return Reviewed(found, truth.columns, truth.own_rows)
    fault = truth.fault_in(values)
    if fault:
        values = truth.with_new_host(values, settings, clock)
        if not truth.fault_in(values):
            fault = None
    cost = float(program.cost @ values)
    notes = _warn_of(fault, program.sign * found.cost, program.sign * cost, program.sign)
    true = found._replace(values=values, cost=cost, bound=-math.inf if fault else found.bound)
    return Reviewed(true, truth.columns, truth.own_rows, notes, fault is not None)


def true_outcome(model: linopy.Model, blocks: Sequence[Block]) -> Outcome:
    """The outcome of the last solve. If linopy ran that, this first corrects the values."""
    outcome = read_outcome(model)
    is_reviewed = model.solver is not None and model.solver.solver_model is outcome
    if is_reviewed or not blocks:
        return outcome
    program, names = outer_program(model)
    truth = TrueValues(blocks, program, names)
    given = values_in(model, program)
    values = truth.corrected(given)
    for block in filter(_has_all_variables, blocks):
        for variable in block._builder.variables.values():
            columns = program.columns(variable)
            if not np.array_equal(values[columns], given[columns]):
                overwrite(model, variable, values[columns])
    fault = truth.fault_in(values)
    objective = float(model.objective.value or 0.0)
    notes = _warn_of(fault, outcome.objective, objective, program.sign)
    if notes:
        model.termination_condition = "suboptimal"
    return replace(
        outcome,
        objective=objective,
        bound=-program.sign * math.inf if fault else outcome.bound,
        notes=notes,
        breaks_a_row=fault is not None,
    )

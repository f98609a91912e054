"""Build one model, let the user extend it, and solve it."""

import math
from functools import partial
from typing import Any

import linopy

from hubroute.backends.run import run_solver
from hubroute.core.audit.audited import design_of, model_result_of
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import (
    InfeasibleError,
    InvalidAnswer,
    NoSolutionError,
    NotInFormulation,
    OutOfTime,
)
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.methods.options import Request
from hubroute.model.block import Block, branch_first, start_from
from hubroute.model.build import add_block, choose, require_room
from hubroute.model.data import Data
from hubroute.model.formulations.formulation import Formulation
from hubroute.model.formulations.outline import Outline
from hubroute.model.true_values import review_designs, true_outcome
from hubroute.model.user_rows import rewards_driving

# Building a model and handing it to a solver cannot be interrupted, and goes at about this rate.
_TERMS_PER_SECOND = 4e6
OWN_BLOCK = "hubroute"  # The name of the block in the models that `solve` builds.


class _Model(linopy.Model):
    """Lets `extend` set an objective as if there were none yet, or add to the one there is."""

    __slots__ = ()

    def add_objective(self, expr: Any, overwrite: bool = True, *args: Any, **kwargs: Any) -> None:
        """As linopy's, but it overwrites by default."""
        super().add_objective(expr, overwrite, *args, **kwargs)


def _with_objective(formulation: Formulation) -> Block:
    """A new model with one block, whose objective it minimises."""
    block = add_block(_Model(), OWN_BLOCK, formulation)
    block.model.add_objective(block.objective)
    return block


def outline(problem: Problem, request: Request) -> Block:
    """The block's variables with the user's rows, and none of its own."""
    block = _with_objective(Outline(Data(problem), request.formulation))
    if request.extend is not None:
        request.extend(block)
    return block


def build(data: Data, request: Request, clock: Clock) -> Block | None:
    """A model of the designs within `data.bound`, or None if there is no time to build it.

    With no formulation named, it moves on to one that has what `extend` needs.
    """
    name = request.formulation
    while True:
        formulation = choose(data, name, request.symmetry_breaking)
        require_room(formulation, to_solve=True)
        if formulation.size()[1] / _TERMS_PER_SECOND > clock.remaining:
            return None
        block = _with_objective(formulation)
        try:
            if request.extend is not None:
                request.extend(block)
        except NotInFormulation as error:
            if request.formulation or error.needed == block.formulation:
                raise
            name = error.needed
            continue
        # `route` keeps only the quickest order of each set of stops.
        if request.extend is None or block.formulation != "route" or not rewards_driving(block):
            return block
        name = "flow"


def attempt(block: Block | None, request: Request, clock: Clock, start: Design | None) -> Result:
    """Solve a block's model, from `start` if there is one. With no block, there is no result."""
    if block is None:
        return Result(None, 0.0)
    if start is None:
        hints = []
    else:
        hints = start_from(block, start)
    if request.priorities is None:
        first = None
    else:
        first = branch_first(block, request.priorities)
    settings = request.settings
    while True:
        try:
            review = partial(review_designs, [block], settings, clock)
            run_solver(block.model, settings, clock, hints, first, review=review)
            outcome = true_outcome(block.model, [block])
            if not outcome.breaks_a_row:
                return result_of(block)
        except InfeasibleError:
            return Result(None, math.inf)
        except OutOfTime:
            return Result(None, 0.0)
        except NoSolutionError as error:
            if isinstance(error, InvalidAnswer) and not settings.careful:
                settings = settings.replace(careful=True)
            elif start is None or settings.native:
                raise
            else:
                return Result(None, 0.0)
        else:
            raise NoSolutionError(f"No design was found that keeps the rows. {outcome.notes[0]}")


def result_of(block: Block) -> Result:
    """The design and the bound in a block that has been solved."""
    solution = block.solution()
    return Result(design_of(solution), solution.bound, model_result_of(solution))

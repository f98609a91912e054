"""A model's program, cut into the blocks' own rows, the user's rows on them, and the host."""

import linopy
import numpy as np
from scipy import sparse

from hubroute.backends.check import crossed_limits
from hubroute.backends.program import as_program, is_plain
from hubroute.core.audit.faults import check_design
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InfeasibleError, NotLowered
from hubroute.core.problem.problem import longest_time
from hubroute.methods.embedded.pinning import pinned_values, without_pinned
from hubroute.methods.embedded.rows import Rows, bounding, sides_of, stacked, tightened
from hubroute.methods.embedded.substitution import substitute
from hubroute.model.block import Block, values_of
from hubroute.model.column_roles import FOREIGN, ROLE, edited_part, own_row_labels, roles_of
from hubroute.model.fixing import held_design
from hubroute.model.recovery import blocks_of

_TIMES = "drive_time", "hub_drive_time", "van_drive_time", "radius", "worst_time"


class Split:
    """`whole` is the model as it stands. `program` has the same columns and only the user's rows,
    with defined variables substituted and big Ms cut down; `rows` are those again, side by side.

    Masks over the columns say whose they are: `owned` by each block, `in_host`, or defined. A block
    that is held at a design is not among `blocks`. Its columns are defined, as constants.
    """

    def __init__(self, model: linopy.Model) -> None:
        self.model = model
        self.all_blocks = blocks_of(model)
        if not self.all_blocks:
            raise NotLowered("a model with no block from add_to_model")
        if not is_plain(model):
            raise NotLowered("a quadratic objective, or SOS, indicator or semi-continuous parts")
        for name in filter(None, map(edited_part, self.all_blocks)):
            raise NotLowered(f"{name}, which is the block's own and has been changed or removed")
        self.whole, self.names = whole, names = as_program(model)
        reason = crossed_limits(whole, names)
        if reason:
            raise InfeasibleError(f"The model is infeasible: {reason}. Correct that.")
        held = {block: held_design(block) for block in self.all_blocks}
        self.blocks = [block for block, design in held.items() if design is None]
        self.meanings = [roles_of(block, whole) for block in self.blocks]
        self.owned = [meaning.role != FOREIGN for meaning in self.meanings]
        self.role = np.min(
            [np.full(len(whole.cost), FOREIGN), *(x.role for x in self.meanings)], axis=0
        )
        self.in_block = self.role != FOREIGN
        self.is_hub = self.role == ROLE["hub"]
        is_own = np.isin(names.row_labels, np.concatenate([*map(own_row_labels, self.all_blocks)]))
        self.own_rows = is_own
        self.added = whole.part(~is_own, np.ones(len(self.role), bool), 0 * whole.cost)
        is_switch = self.role <= ROLE["visit"]
        self.in_any_block = self.in_block.copy()
        lower = whole.lower.copy()
        upper = whole.upper.copy()
        for block, design in held.items():
            if design is not None:
                self._hold(block, design, lower, upper)
        pinned = pinned_values(self.added._replace(lower=lower, upper=upper), ~self.in_block)
        reduced, pinned_cost = without_pinned(self.added, pinned)
        reduced, definitions, defined_cost = substitute(
            reduced, ~self.in_block & np.isnan(pinned), self.role <= ROLE["trucks"], is_switch
        )
        if crossed_limits(reduced, None):
            raise InfeasibleError("The model is infeasible: the values that it fixes break a row.")
        self.definitions = definitions.with_constants(pinned)
        self.constant = pinned_cost + defined_cost
        self.in_host = ~self.in_block
        self.in_host[self.definitions.columns] = False
        self.is_binary = is_switch | (whole.is_integer & (whole.lower >= 0) & (whole.upper <= 1))
        self._lower = np.where(self.is_binary, 0, whole.lower)
        self._upper = whole.upper.copy()
        for block, meaning in zip(self.blocks, self.meanings, strict=True):
            is_time = np.isin(meaning.role, [ROLE[name] for name in _TIMES])
            is_time |= (meaning.role == ROLE["objective"]) & (block.problem.minimize == "time")
            vans = block.problem.places.towns + block.problem.visits.full_vans.sum(axis=1).max()
            longest = longest_time(block.problem) * vans / block.problem.places.towns
            self._upper[is_time] = np.minimum(meaning.upper[is_time], longest)
            self._lower[meaning.role != FOREIGN] = 0
            self._upper[meaning.role != FOREIGN] = np.where(is_time, self._upper, meaning.upper)[
                meaning.role != FOREIGN
            ]
            is_count = meaning.role == ROLE["vans"]
            self._upper[is_count] = vans
        given = sides_of(reduced, np.arange(len(reduced.row_lower)))
        self.rows = self.tightened(given)
        # An equality stays one row for the solver, which would be slower with two.
        is_equal = reduced.row_lower == reduced.row_upper
        equal = np.flatnonzero(is_equal)
        rest = self.rows.take(~is_equal[self.rows.source])
        self.program = reduced._replace(
            upper=np.minimum(whole.upper, self._upper),
            rows=sparse.vstack([reduced.rows[equal], rest.matrix], "csr"),
            row_lower=np.r_[reduced.row_lower[equal], np.full(len(rest.constant), -np.inf)],
            row_upper=np.r_[reduced.row_upper[equal], -rest.constant],
        )
        named = self.rows._replace(source=np.flatnonzero(~is_own)[self.rows.source])
        self.rows = stacked([named, *self._changed_bounds()])

    def _hold(self, block: Block, design: Design, lower: np.ndarray, upper: np.ndarray) -> None:
        """Set both bounds of a block's columns to the values that its design gives them."""
        try:
            check_design(block.problem, design)
        except AuditError as error:
            raise InfeasibleError(
                f"The bounds of the block {block.name!r} leave it no design: "
                f"{error.faults[0].marked}. Relax them."
            ) from None
        for variable, value in values_of(block, design):
            columns = self.whole.columns(variable)
            values = np.ravel(value).astype(float)
            if not np.allclose(values, values.clip(lower[columns], upper[columns])):
                raise NotLowered(f"{variable.name}, whose bounds shut out the block's held design")
            lower[columns] = upper[columns] = values
            self.in_any_block[columns] = True

    def rows_on(self, columns: np.ndarray) -> np.ndarray:
        """A mask of the rows of `program` that touch these columns."""
        return abs(self.program.rows) @ columns.astype(float) > 0

    def tightened(self, rows: Rows) -> Rows:
        """Also without those that can never bind."""
        return tightened(rows, self._lower, self._upper, self.is_binary)

    def _changed_bounds(self) -> list[Rows]:
        """A row for each bound on a block's variable that the user has tightened."""
        whole = self.whole
        parts = []
        for meaning in self.meanings:
            is_looser = (whole.lower < meaning.lower) | (whole.upper > meaning.upper * (1 + 1e-12))
            for column in np.flatnonzero(
                is_looser | (meaning.is_integer != whole.is_integer)
            ).tolist():
                raise NotLowered(f"{self.names.column(column)}, whose bounds or kind were loosened")
            for sign, now, before in (
                (1, whole.upper, meaning.upper),
                (-1, whole.lower, meaning.lower),
            ):
                columns = np.flatnonzero(~np.isclose(now, before, rtol=1e-12, atol=0))
                parts.append(bounding(columns, sign, now[columns], len(now)))
        return parts

    def name(self, source: int) -> str:
        """How a message names the row that has this `Rows.source`."""
        if source >= 0:
            return f"the row {self.names.row(source)}"
        if source == -1:
            return "the objective"
        return f"the bound on {self.names.column(-2 - source)}"

    def families(self, rows: Rows) -> np.ndarray:
        """A number for each row, shared by those that were added under one name."""
        starts = np.sort([part.range[0] for _, part in self.model.constraints.items()])
        family = np.zeros(len(rows.source), int)
        is_row = rows.source >= 0
        family[is_row] = np.searchsorted(
            starts, self.names.row_labels[rows.source[is_row]], "right"
        )
        return np.unique(family, return_inverse=True)[1]

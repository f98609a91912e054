"""A small LP that grows by columns and rows, and is solved again from its last basis."""

import numpy as np
from scipy import sparse

from hubroute.core.util.clock import Clock

_DUAL = 1
_PRIMAL = 4
_SECONDS_A_TURN = 0.5  # Between looks at the clock.


class GrowingLP:
    """It minimises, and begins with empty rows that must each be at least its side. Nothing is
    checked: callers take its values and duals as hints, never as proof.
    """

    def __init__(self, sides: np.ndarray) -> None:
        import highspy

        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        self.add_rows(sparse.csr_array((len(sides), 0)), sides, np.full(len(sides), np.inf))
        self._strategy = _PRIMAL  # New columns leave the last basis feasible; new rows do not.

    def add(
        self,
        columns: sparse.csc_array,
        cost: np.ndarray | float,
        lower: np.ndarray | float = 0.0,
        upper: np.ndarray | float = np.inf,
    ) -> None:
        """Add columns."""
        count = columns.shape[1]
        costs, lowers, uppers = (np.full(count, x, float) for x in (cost, lower, upper))
        self._highs.addCols(count, costs, lowers, uppers, *_entries(columns))

    def add_rows(self, rows: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        """Add rows."""
        self._highs.addRows(rows.shape[0], lower, upper, *_entries(rows))
        self._strategy = _DUAL

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Set those of the first columns."""
        self._highs.changeColsBounds(
            len(lower), np.arange(len(lower), dtype=np.int32), lower, upper
        )
        self._strategy = _DUAL

    def set_costs(self, positions: np.ndarray, cost: float) -> None:
        """Give the columns at these rising positions one cost."""
        count = len(positions)
        self._highs.changeColsCost(count, positions.astype(np.int32), np.full(count, cost))

    def drop_columns(self, positions: np.ndarray) -> None:
        """Take out the columns at these rising positions."""
        self._highs.deleteCols(len(positions), positions.astype(np.int32))

    def drop_rows(self, positions: np.ndarray) -> None:
        """Take out the rows at these rising positions."""
        self._highs.deleteRows(len(positions), positions.astype(np.int32))

    def solve(self, clock: Clock | None = None) -> tuple[float, np.ndarray, np.ndarray]:
        """The cost, the columns' values and the rows' duals; where `clock` ran out, the latest."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", self._strategy)
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + _SECONDS_A_TURN)
            highs.run()
            if highs.getModelStatus().name != "kTimeLimit" or (clock and clock.expired):
                break
        self._strategy = _PRIMAL
        solution = highs.getSolution()
        return highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)

    def reduced_costs(self) -> np.ndarray:
        """Those of the last solve, by column."""
        return np.array(self._highs.getSolution().col_dual)


def _entries(
    matrix: sparse.csr_array | sparse.csc_array,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """A compressed matrix as HiGHS takes it."""
    starts = matrix.indptr[:-1].astype(np.int32)
    return matrix.nnz, starts, matrix.indices.astype(np.int32), matrix.data.astype(float)

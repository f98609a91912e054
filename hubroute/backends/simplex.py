"""A small LP that grows by columns, and is solved again from its last basis."""

import numpy as np
from scipy import sparse


class GrowingLP:
    """Minimise over columns of 0 or more, with each row at least its side. Nothing is checked:
    callers take its values and duals as hints, never as proof."""

    def __init__(self, sides: np.ndarray) -> None:
        import highspy

        self._highs = highs = highspy.Highs()
        for name, value in (("output_flag", False), ("presolve", "off"), ("simplex_strategy", 4)):
            highs.setOptionValue(name, value)
        none = np.zeros(0, np.int32)
        highs.addRows(len(sides), sides, np.full(len(sides), np.inf), 0, none, none, np.zeros(0))

    def add(
        self,
        columns: sparse.csc_array,
        cost: float,
        lower: np.ndarray | float = 0.0,
        upper: np.ndarray | float = np.inf,
    ) -> None:
        count = columns.shape[1]
        costs, lowers, uppers = (np.full(count, x, float) for x in (cost, lower, upper))
        starts = columns.indptr[:-1].astype(np.int32)
        rows = columns.indices.astype(np.int32)
        self._highs.addCols(
            count, costs, lowers, uppers, columns.nnz, starts, rows, columns.data.astype(float)
        )

    def solve(self) -> tuple[float, np.ndarray, np.ndarray]:
        """The cost, the columns' values and the rows' duals."""
        self._highs.run()
        solution = self._highs.getSolution()
        return (
            self._highs.getObjectiveValue(),
            np.array(solution.col_value),
            np.array(solution.row_dual),
        )

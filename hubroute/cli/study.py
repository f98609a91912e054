"""What `hubroute solve` would solve, for use in Python."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import hubroute as hr

if TYPE_CHECKING:
    from hubroute import Problem, Solution


@dataclass(frozen=True)
class Study:
    """A problem, with all else that its files and settings say. Get one from `load_study`.

    Attributes:
        problem: The network and the rules.
        baseline: Today's network, if there is one.
        start: When collection starts, such as `"19:00"`, for `Solution.save`; or None.
        arguments: The further keywords for `solve`, such as `time_limit`.
        notes: How the files were understood.
    """

    problem: Problem
    baseline: Solution | None
    start: str | None
    arguments: dict[str, Any]
    notes: tuple[str, ...]

    def solve(self, **changes: Any) -> Solution:
        """Solve it from its baseline. The keywords are those of `solve`, and beat its own."""
        return hr.solve(self.problem, **{"baseline": self.baseline, **self.arguments, **changes})

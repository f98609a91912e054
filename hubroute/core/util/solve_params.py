"""The settings of one run, which every method and study passes on as one value."""

from dataclasses import dataclass, replace
from typing import Any, Self

from hubroute.core.util import checks
from hubroute.core.util.machine import thread_count

DEFAULT_GAP = 1e-6


@dataclass(frozen=True)
class SolveParams:
    """How hard to try, and with what.

    Attributes:
        time_limit: Seconds for the whole run, or None. The run's `Clock` is made from it, and its
            steps then go by that clock.
        gap: The relative gap that counts as optimal.
        threads: How many may work at once.
        seed: For all random choices.
    """

    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    threads: int = 1
    seed: int = 0

    @staticmethod
    def checked(
        time_limit: Any = None, gap: Any = DEFAULT_GAP, threads: Any = None, seed: Any = 0
    ) -> "SolveParams":
        """From a user's arguments, where no `threads` means all cores. Raises InputError."""
        return SolveParams(
            time_limit=checks.time_limit(time_limit),
            threads=thread_count(threads),
            gap=checks.number("gap", gap, 1),
            seed=checks.whole("seed", seed, least=0),
        )

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return replace(self, **changes)

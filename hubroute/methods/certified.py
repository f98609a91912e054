"""The search, with whatever else can bound it."""

from collections.abc import Sequence

import numpy as np

from hubroute.core.clock import Clock
from hubroute.core.problem import Problem
from hubroute.core.result import Result
from hubroute.search.ledger import Ledger
from hubroute.search.run import search


def certified_search(
    problem: Problem,
    clock: Clock,
    gap: float,
    threads: int,
    seed: int,
    ledger: Ledger | None = None,
    starts: Sequence[np.ndarray] = (),
) -> Result:
    return search(problem, clock, gap=gap, threads=threads, seed=seed, ledger=ledger, starts=starts)

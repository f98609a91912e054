"""The search, with certificates that say how close to the best its design is."""

from collections.abc import Sequence

import numpy as np

from hubroute.bounds.certifier import Certifier
from hubroute.core.clock import Clock
from hubroute.core.problem import Problem, is_timetable
from hubroute.core.result import Result
from hubroute.search.ledger import Ledger
from hubroute.search.run import search

_NODES_FOR_A_HEAD_START, _SHARE_FOR_A_HEAD_START = 30, 0.25


def certified_search(
    problem: Problem,
    clock: Clock,
    gap: float,
    threads: int,
    seed: int,
    ledger: Ledger | None = None,
    starts: Sequence[np.ndarray] = (),
) -> Result:
    """A `ledger` may add limits and prices to the problem's own."""
    certifier: Certifier | None = Certifier(problem)
    if ledger is not None:  # Only a bound on the time is a bound on a part of its objective.
        certifier = Certifier(problem.replace(minimize="time")) if ledger.pace else None
    if is_timetable(problem) and len(problem.network.nodes) > _NODES_FOR_A_HEAD_START:
        starts = [*starts, *_for_a_normal_day(problem, clock, threads, seed)]
    return search(
        problem, clock, gap=gap, threads=threads, seed=seed, ledger=ledger, starts=starts,
        certifier=certifier,
    )  # fmt: skip


def _for_a_normal_day(problem: Problem, clock: Clock, threads: int, seed: int) -> list[np.ndarray]:
    """A step on one matrix is far cheaper than on all, and its routes are a good timetable."""
    found = search(
        problem.replace(network=problem.network.nominal), clock.portion(_SHARE_FOR_A_HEAD_START),
        gap=0, threads=threads, seed=seed, rounds=range(9), polished=False,
    )  # fmt: skip
    return [] if found.successors is None else [found.successors, *found.others]

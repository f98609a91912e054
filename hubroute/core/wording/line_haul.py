"""Sentences about the trucks between hubs."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.wording.figures import Figures


def truck_times(figures: Figures) -> Iterator[str]:
    """How a truck's time follows from a van's."""
    problem = figures.problem
    hubs = figures.timed.design.hubs
    if len(hubs) == 1:
        return
    alpha = np.broadcast_to(problem.alpha, problem.scenarios.times.shape[1:])
    factors = alpha[np.ix_(hubs, hubs)][~np.eye(len(hubs), dtype=bool)]
    ends = dict.fromkeys(f"{round(100 * x, 1):g}%" for x in (factors.min(), factors.max()))
    if (factors != 1).any():
        yield f"Trucks between hubs take {' to '.join(ends)} of a van's time."
    if problem.truck_break is not None:
        every, pause = map(figures.formats.time, problem.truck_break)
        yield f"A truck stands for {pause} after each {every} of driving."

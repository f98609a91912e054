"""Rows that every design keeps, found where a fractional solution breaks them."""

import numpy as np
from scipy import sparse

from hubroute.bounds.cost.relaxation import Relaxation, Rows, stacked
from hubroute.bounds.kernels.capacity_cuts import grow_sets
from hubroute.core.rules.rule import eased

BROKEN = 0.02  # A row that is broken by less is not worth adding.
_MOST_LINKS = 200
_MOST_SETS = 40


def open_hub_cuts(relaxation: Relaxation, values: np.ndarray) -> Rows:
    """A town is a stop of a hub no more than that hub is open."""
    excess = (values[relaxation.stop] - values[relaxation.is_open]).ravel()
    worst = np.argsort(-excess)[:_MOST_LINKS]
    worst = worst[excess[worst] > BROKEN]
    pairs = relaxation.stop.ravel()[worst], relaxation.is_open[worst % len(relaxation.hubs)]
    return relaxation.rows(np.column_stack(pairs), [1, -1], upper=0)


def capacity_cuts(relaxation: Relaxation, values: np.ndarray) -> Rows:
    """Within a set of towns, routes drive at most one leg a town, less the vans that it needs.

    A town that is a hub has no leg within the set, and saves at most one van. So it holds then too.
    """
    count = len(relaxation.towns)
    capacity = eased(relaxation.problem.fleet.largest_capacity) or np.inf
    parts = []
    for day, legs in zip(relaxation.days, relaxation.leg, strict=True):
        loads = (max(day.route_loads, key=np.sum)[relaxation.towns] / capacity).clip(max=1)
        members = np.zeros((count, count), np.int32)
        excess, scratch = np.zeros((2, count))
        grow_sets(values[legs], loads, members, excess, scratch)
        sets, first = np.unique(members > 0, axis=0, return_index=True)
        strength = excess[first] / np.sqrt(sets.sum(axis=1) + 1)
        order = np.argsort(-strength, kind="stable")[:_MOST_SETS]
        sets = sets[order[excess[first][order] > 2 * BROKEN]]
        row, a, b = np.nonzero(np.triu(sets[:, :, None] & sets[:, None, :], 1))
        matrix = sparse.csr_array(
            (np.ones(len(row)), (row, legs[a, b])), (len(sets), relaxation.size)
        )
        most = sets.sum(axis=1) - np.ceil(sets @ loads - 1e-7).clip(1)
        parts.append(Rows(matrix, np.full(len(sets), -np.inf), most))
    return stacked(parts)

"""Blocks whose hubs are equal choose them together, as the scenarios of one problem do."""

import itertools

import numpy as np
from scipy.sparse.csgraph import connected_components

from hubroute.core.design.design import Design
from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import encode_options
from hubroute.core.problem.network import Network
from hubroute.core.problem.places import Places
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.scenarios import stated_volumes
from hubroute.methods.embedded.master import Master
from hubroute.methods.embedded.rows import Rows, one_row
from hubroute.methods.embedded.split import Split


class Group:
    """Blocks that must have the same hubs. `problem` stands for the blocks `numbers`, with none of
    the user's other rows.
    """

    def __init__(self, masters: list[Master], numbers: list[int]) -> None:
        self.numbers = numbers
        self._masters = [masters[number] for number in numbers]
        self.problem = self._masters[0].block.problem
        self._weights = np.array([master.weight for master in self._masters])
        if self._weights.any():
            self._weights = self._weights / self._weights.sum()
        else:
            self._weights = np.ones(len(numbers)) / len(numbers)
        if len(numbers) > 1:
            self.problem = _merged(
                [master.block.problem for master in self._masters], self._weights
            )
        self.starts: list[Design] = []
        self.is_solved = False

    def fact(self, bound: float) -> Rows:
        """What a bound on `problem` says of the blocks' objectives, whatever their `risk`."""
        weights = np.zeros(len(self._masters[0].owns))
        weights[[master.objective for master in self._masters]] = -self._weights
        return one_row(weights, bound)

    def split(self, design: Design) -> list[Design]:
        """A design of `problem`, as one for each block."""
        sizes = [master.block.problem.scenarios.count for master in self._masters]
        return [design.on(slice(*ends)) for ends in itertools.pairwise(np.cumsum([0, *sizes]))]


def groups_of(split: Split, masters: list[Master]) -> list[Group]:
    """Sort all blocks into groups."""
    count = len(masters)
    are_equal = [[_can_merge(split, a, b) for a in masters] for b in masters]
    labels = connected_components(np.reshape(are_equal, (count, count)))[1]
    groups = []
    for label in np.unique(labels):
        numbers = np.flatnonzero(labels == label).tolist()
        try:
            groups.append(Group(masters, numbers))
        except InputError:  # Their own fixed hubs and candidates clash; the first stage proves it.
            groups += [Group(masters, [number]) for number in numbers]
    return groups


def _can_merge(split: Split, first: Master, second: Master) -> bool:
    """Whether two blocks differ only in their times, and rows give them the same hubs."""
    problems = first.block.problem, second.block.problem
    if any(stated_volumes(problem) is not None for problem in problems):
        return False
    apart = "fixed_hubs", "candidates", "risk", "tail", "reroute"
    options = [{k: v for k, v in encode_options(p).items() if k not in apart} for p in problems]
    if (
        first is second
        or options[0] != options[1]
        or not problems[0].network.nodes.equals(problems[1].network.nodes)
    ):
        return False
    within = _is_within(split, first, second), _is_within(split, second, first)
    return all(within) or (any(within) and len(Places(problems[0]).counts) == 1)


def _is_within(split: Split, inner: Master, outer: Master) -> bool:
    """Whether rows, or bounds, make each hub of one block a hub of the other."""
    rows = split.rows.take((np.diff(split.rows.matrix.indptr) == 2) & (split.rows.constant == 0))
    ours = rows.matrix[:, inner.hubs]
    theirs = rows.matrix[:, outer.hubs]
    is_pair = (abs(ours + theirs).sum(axis=1) == 0) & (ours.sum(axis=1) > 0)
    is_implied = split.program.upper[inner.hubs] <= split.program.lower[outer.hubs]
    return bool((is_implied | (ours[is_pair].sum(axis=0) > 0)).all())


def _merged(problems: list[Problem], weights: np.ndarray) -> Problem:
    """One problem with the scenarios of all these, each weighed by its block's weight."""
    networks = [problem.network for problem in problems]
    times = Network(
        np.concatenate([network.values for network in networks]),
        weights=np.concatenate(
            [w * n.probabilities for w, n in zip(weights, networks, strict=True)]
        ),
    )
    places = [problem.places for problem in problems]
    return problems[0].replace(
        network=times,
        risk="mean",
        cost_risk="mean",
        weights=None,
        reroute=True,
        fixed_hubs=np.flatnonzero(np.any([each.fixed for each in places], axis=0)),
        candidates=np.flatnonzero(np.all([each.eligible for each in places], axis=0)),
    )

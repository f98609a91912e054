"""A second spelling of a name would make a second place, with hardly any links."""

import difflib
import itertools
import unicodedata

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted, fold
from hubroute.io.hints import EMPTY
from hubroute.io.notes import flag

# The share of all pairs from which a table counts as complete.
_COMPLETE = 0.9


def check_case_and_accents(nodes: list[str], notes: list[str]) -> None:
    alike: dict[str, str] = {}
    for node in itertools.filterfalse(str.isdecimal, nodes):
        other = alike.setdefault(fold(node).strip(" .,;"), node)
        if other != node and len(node) > 1:
            if _without_case(other) == _without_case(node):
                raise InputError(f"{other!r} and {node!r} look like one place. Spell it one way.")
            notes.append(f"{other!r} and {node!r} differ only in accents, and are two places.")


def _without_case(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(" .,;")


def check_slips(nodes: list[str], is_given: np.ndarray) -> None:
    """Ask about a rare name whose rows fill the gaps of another in a table that is complete.

    `is_given` is over scenario, origin and destination.
    """
    given = is_given & ~np.eye(len(nodes), dtype=bool)
    _check_halves(nodes, given.any(axis=0))
    rows = given.sum(axis=(0, 1)) + given.sum(axis=(0, 2))
    is_rare = rows <= np.median(rows) / 3
    count = int((~is_rare).sum())
    if not is_rare.any() or count < 3:
        return
    if not (given & given.transpose(0, 2, 1)).any():
        given = given | given.transpose(0, 2, 1)
    if given.sum() < _COMPLETE * len(given) * count * (count - 1):
        return
    slips = []
    for rare in np.flatnonzero(is_rare)[:20]:
        (day, to), (on, start) = np.nonzero(given[:, rare]), np.nonzero(given[:, :, rare])
        clashes = given[day, :, to].any(axis=0) | given[on, start].any(axis=0) | is_rare
        clashes[np.r_[to, start]] = True
        fitting = {fold(nodes[node]): nodes[node] for node in np.flatnonzero(~clashes)}
        for meant in difflib.get_close_matches(fold(nodes[rare]), fitting, n=1, cutoff=0):
            where = "one row" if rows[rare] == 1 else counted(rows[rare], "row")
            slips.append(
                f"{nodes[rare]!r} is in {where} of a table that is otherwise complete; "
                f"did you mean {fitting[meant]!r}?"
            )
    if slips:
        raise _asking(" ".join(slips))


def _check_halves(nodes: list[str], given: np.ndarray) -> None:
    """One place may have one name as an origin, and another as a destination."""
    only_from, only_to = (np.flatnonzero(~given.any(axis=axis)) for axis in (0, 1))
    count = len(nodes) - 1
    is_one_place = len(only_from) == len(only_to) == 1 and not given[only_from[0], only_to[0]]
    if is_one_place and count > 3 and given.sum() == count * (count - 1):
        raise _asking(
            f"{nodes[only_from[0]]!r} is only an origin and {nodes[only_to[0]]!r} only a "
            "destination, in a table that is otherwise complete; are they one place?"
        )


def _asking(question: str) -> InputError:
    return InputError(
        f"{question} Correct it; or if the links are really missing, give {flag('no_link', EMPTY)}."
    )

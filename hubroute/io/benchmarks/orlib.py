"""OR-Library's hub location files, AP and CAB, and its p-median graphs (Beasley, 1990).

They have no keywords, and are told by their first line and by how many numbers follow.
"""

import re

import numpy as np
import pandas as pd

from hubroute.core.util.machine import require_network_fits
from hubroute.io.shape import Edges, Table, numbered

_HEAD = re.compile(r"\s*(\d{1,18})(?:[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?[ \t]*[\r\n]\s*([^\r\n]*)")
# The number of hubs, and the costs of collection, transfer and distribution.
_TRAILERS = 4


def read_orlib(text: str, notes: list[str]) -> Table | None:
    if not (head := _HEAD.match(text)) or (count := int(head[1])) < 3:
        return None
    if not head[2]:
        require_network_fits(count if len(head[4].split()) == 2 else 0)
    try:
        numbers = np.array(text[head.start(4) :].split(), float)
    except ValueError:
        return None
    if not (np.abs(numbers) < 1e100).all():
        return None
    if head[2]:
        is_graph = len(numbers) == 3 * int(head[2]) > 0 and 1 <= int(head[3]) <= count
        return _graph(count, int(head[3]), numbers.reshape(-1, 3), notes) if is_graph else None
    if len(head[4].split()) == 2 and 0 <= len(numbers) - 2 * count - count**2 <= _TRAILERS + count:
        x, y = numbers[: 2 * count].reshape(count, 2).T
        places = pd.DataFrame({"x": x, "y": y}, numbered(count))
        values, flows = np.hypot(x[:, None] - x, y[:, None] - y), numbers[2 * count :]
        return _hubs("AP", values, flows, notes)._replace(coordinates=places)
    if 0 <= len(numbers) - 2 * count**2 <= _TRAILERS:
        return _hubs("CAB", numbers[count**2 : 2 * count**2].reshape(count, count), numbers, notes)
    return None


def _hubs(name: str, values: np.ndarray, flows: np.ndarray, notes: list[str]) -> Table:
    require_network_fits(count := len(values))
    notes.append("Distances are unscaled. What each node sends is the column 'demand'.")
    flows = flows[: count**2].reshape(count, count)
    shape = f"OR-Library's {name} layout"
    return Table(
        shape,
        values[None].copy(),
        numbered(count),
        columns={"demand": flows.sum(axis=1)},
        flows=flows,
        is_abstract=True,
    )


def _graph(count: int, hubs: int, rows: np.ndarray, notes: list[str]) -> Table | None:
    ends = np.sort(rows[:, :2], axis=1) - 1
    if (ends % 1).any() or ends.min() < 0 or ends.max() >= count or rows[:, 2].min() < 0:
        return None
    require_network_fits(count)
    if len(np.unique(ends)) < count:  # Then the first line is only one more pair.
        return None
    last = len(rows) - 1 - np.unique(ends[::-1], axis=0, return_index=True)[1]
    first, second = ends[last].astype(np.int64).T
    notes.append(f"It states {hubs} hubs. Of an edge that is given twice, the last holds.")
    edges = Edges(np.zeros(2 * len(last), int), np.r_[first, second], np.r_[second, first])
    shape = "an OR-Library p-median graph"
    return Table(shape, np.tile(rows[last, 2], 2), numbered(count), edges=edges, is_abstract=True)

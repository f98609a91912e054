"""Complete a sparse graph by its shortest paths."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from hubroute.core.errors import InputError
from hubroute.core.messages import in_python
from hubroute.core.util.labels import counted
from hubroute.core.util.machine import MAX_NODES, require_network_fits
from hubroute.io.shape import Edges, Table

# Paths from so many places to every junction are held at once.
_CELLS_AT_ONCE = 4_000_000


def completed(table: Table, places: np.ndarray | None, notes: list[str]) -> Table:
    """The times between `places`, given as positions among the junctions; by default, all."""
    count, edges, lengths = len(table.nodes), table.edges, table.values
    if places is None and count > MAX_NODES:
        raise InputError(
            f"it has {count:,} junctions, and the limit on places is {MAX_NODES:,}. Say which are "
            f"places, with --nodes{in_python('nodes=')}."
        )
    places = np.arange(count) if places is None else places
    require_network_fits(len(places), len(table.scenarios))
    if edges is None:
        edges = Edges(*np.nonzero(np.isfinite(lengths)))
        lengths = lengths[edges]
    values = np.empty((len(table.scenarios), len(places), len(places)))
    step = 1 + _CELLS_AT_ONCE // count
    for day, times in enumerate(values):
        today = np.flatnonzero((edges.day == day) & np.isfinite(lengths))
        today = today[np.argsort(lengths[today], kind="stable")]  # Of parallel roads, the quickest.
        today = today[
            np.unique(edges.origin[today] * count + edges.destination[today], return_index=True)[1]
        ]
        ends = edges.origin[today].astype(np.int32), edges.destination[today].astype(np.int32)
        graph = sparse.csr_array((lengths[today], ends), (count, count))
        for start in range(0, len(places), step):
            times[start : start + step] = dijkstra(graph, indices=places[start : start + step])[
                :, places
            ]
    notes.append(f"Times are the shortest paths through {counted(count, 'junction')}.")
    if unlinked := int(np.isinf(values).sum()):
        notes.append(f"No path joins {counted(unlinked, 'pair')}, counting each direction.")
    return table._replace(
        values=values,
        nodes=[table.nodes[place] for place in places],
        edges=None,
        coordinates=None if table.coordinates is None else table.coordinates.iloc[places],
        columns=table.columns and {name: column[places] for name, column in table.columns.items()},
    )

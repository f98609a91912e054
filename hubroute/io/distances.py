"""Read the km between nodes, with the reader of times."""

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.io import units
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.flows import positions_among
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.read import read_content
from hubroute.io.shape import Table
from hubroute.io.table.nodes import NodeTable


def read_distances(
    path: AnyPath, network: Network, hints: Hints, places: NodeTable | None
) -> tuple[pd.DataFrame, list[str]]:
    """The km between the network's nodes, and notes on how the file was read.

    Values with no unit are km. A pair that the file leaves out has inf; or 0, if its link takes no
    time.
    """
    path = as_path(path)
    notes: list[str] = []
    # With a speed, the reader looks for a column of distances, and not one of times.
    hints = hints._replace(speed=1.0).checked()
    with blaming(path), np.errstate(all="ignore"):
        table = read_content(path, hints, notes).content
        if not isinstance(table, Table) or table.unit in units.TIMES:
            raise InputError(
                "it holds times, not distances. Name the km with --distances-sheet or "
                "--distances-column."
            )
        if len(table.scenarios) > 1:
            raise InputError("it has several scenarios, but distances are the same in all.")
        at = positions_among(table, network, places)
    km = np.full(network.values.shape[1:], np.inf)
    km[np.ix_(at, at)] = table.values[0] * units.KM[table.unit or "km"]
    km[np.isinf(km) & ~network.values.any(axis=0)] = 0
    said = f"Read {path.name} as {table.shape}: distances in {table.unit or 'km'}."
    return pd.DataFrame(km, network.nodes, network.nodes), [said, *told(path, notes)]

"""Read the trucks' own times, with the reader of the vans'."""

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.core.util.durations import seconds_in
from hubroute.io import units
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.flows import positions_among
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.read import read_content
from hubroute.io.shape import Table
from hubroute.io.table.nodes import NodeTable


def read_alpha(
    path: AnyPath, network: Network, hints: Hints, places: NodeTable | None
) -> tuple[pd.DataFrame, list[str]]:
    """The trucks' times in a file over the vans' on a normal day, and notes on how it was read.

    Values with no unit are in the network's.
    """
    path = as_path(path)
    notes: list[str] = []
    nodes = network.nodes
    with blaming(path), np.errstate(all="ignore"):
        table = read_content(path, hints.checked(), notes).content
        if not isinstance(table, Table) or table.unit in units.KM or table.edges is not None:
            raise InputError(
                "it holds no table of times. Name the trucks' with --truck-times-sheet or "
                "--truck-times-column."
            )
        if len(table.scenarios) > 1:
            raise InputError("it has several scenarios. Give the trucks' times on a normal day.")
        times = table.values[0]
        if table.unit:
            times = (
                units.converted(times, table.unit, None)[0] * 60 / (seconds_in(network.unit) or 60)
            )
        by_van = network.nominal.values[0]
        by_truck = np.full(by_van.shape, np.nan)
        at = positions_among(table, network, places)
        by_truck[np.ix_(at, at)] = times
        alpha = np.where((by_truck == by_van) | np.isinf(by_van), 1.0, by_truck / by_van)
        np.fill_diagonal(alpha, 1.0)
        for i, j in np.argwhere(~(np.isfinite(alpha) & (alpha >= 0)))[:1]:
            remedy = "Give a time for each link that vans have."
            if by_van[i, j] == 0:
                remedy = "Vans take no time there, so give 0 for trucks too."
            raise InputError(f"it has no usable time from {nodes[i]!r} to {nodes[j]!r}. {remedy}")
    said = f"Read {path.name} as {table.shape}: the trucks' times."
    return pd.DataFrame(alpha, nodes, nodes), [said, *told(path, notes)]

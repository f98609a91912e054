"""Read what each place sends to each other, with the reader of times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.core.util.labels import counted, fold, listing, plain, suggestion
from hubroute.io.files import AnyPath, as_path, blaming
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.read import read_content
from hubroute.io.shape import Table, numbered

FLOW_ROLES = ("origin", "destination", "volume")


def read_flows(
    path: AnyPath,
    network: Network | None = None,
    *,
    sheet: str | int | None = None,
    column: str | int | None = None,
    columns: Mapping[str, str | int] | str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read `flows` for a `Problem`: a matrix, a table of pairs, or an OR-Library AP or CAB file.

    A pair that is left out is 0, and repeated pairs add up. How the file was understood is in the
    result's `attrs["notes"]`. The other arguments are those of `read_network`.

    Args:
        path: The file.
        network: If given, the result is over its nodes, and any other place is an error.
        columns: The columns of `origin`, `destination` and `volume`.
    """
    hints = Hints(sheet=sheet, column=column, columns=columns, labels=labels, decimal=decimal)
    hints = hints._replace(encoding=encoding, holds_volumes=True).checked()
    if unused := [role for role in hints.columns or () if role not in FLOW_ROLES]:
        raise InputError(f"Flows have no role {listing(unused)}. Use {listing(FLOW_ROLES)}.")
    path, notes = as_path(path), list[str]()
    with blaming(path), np.errstate(all="ignore"):
        table, _, sheets = read_content(path, hints, notes)
        if (
            not isinstance(table, Table)
            or table.is_routed
            or (table.flows is None and table.shape.startswith(("TSPLIB", "an OR-Library")))
        ):
            raise InputError(
                "it holds no volumes. Give a matrix, or a table headed origin, destination, volume."
            )
        if table.flows is not None:
            notes.clear()  # They are about its distances.
        volumes = table.values[0] if table.flows is None else table.flows
        for i, j in np.argwhere(~np.isfinite(volumes) | (volumes < 0))[:1]:
            raise InputError(
                f"the volume from {table.nodes[i]!r} to {table.nodes[j]!r} is {volumes[i, j]:g}. "
                "Give a number, 0 or more."
            )
        nodes = pd.Index(table.nodes) if network is None else network.nodes
        at = np.arange(len(nodes)) if network is None else positions_among(table.nodes, nodes)
    flows = np.zeros((len(nodes), len(nodes)))
    np.add.at(flows, np.ix_(at, at), volumes)
    if len(silent := np.setdiff1d(np.arange(len(nodes)), at)):
        notes.append(f"Nothing is sent to or from {listing(nodes[silent])}.")
    if len(sheets) > 1:
        notes.append(f"Read the sheet {sheets[0]!r} for the flows.")
    frame = pd.DataFrame(flows, nodes.rename("origin"), nodes.rename("destination"))
    pairs = counted(int((flows > 0).sum()), "pair")
    first = f"Read {path.name} as {table.shape}: a volume of {flows.sum():,.10g} over {pairs}."
    frame.attrs["notes"] = (first, *told(path, notes))
    return frame


def positions_among(names: list[Any], nodes: pd.Index) -> np.ndarray:
    """By label, whatever its case and accents. A file with no labels is in the network's order."""
    if names == numbered(len(names)):
        if len(names) != len(nodes):
            raise InputError(
                f"it has no labels and {counted(len(names), 'row')}, but the network has "
                f"{counted(len(nodes), 'node')}. Label its rows and columns."
            )
        return np.arange(len(nodes))
    exact = {str(plain(node)): i for i, node in enumerate(nodes)}
    folded = {fold(plain(node)): i for i, node in enumerate(nodes)}
    at = np.array([exact.get(str(name), folded.get(fold(name), -1)) for name in names])
    if unknown := [name for name, i in zip(names, at, strict=True) if i < 0]:
        raise InputError(
            f"the network has no place {listing(unknown, 30)}. {suggestion(unknown[0], nodes)} "
            "Correct the name, or add the place to the roads."
        )
    return at

"""A table of the places where a hub may be, beside a table of towns."""

from typing import Any, NamedTuple

import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util.labels import Label, fold, listing
from hubroute.io.files import blaming
from hubroute.io.table.joined import joined
from hubroute.io.table.nodes import NodeTable

OPEN, CONSIDER, CLOSED = STATUSES = "open", "consider", "closed"


class SiteTable(NamedTuple):
    """The towns and the sites as one table, and what the sites' own table says of each."""

    places: NodeTable
    statuses: dict[Label, str]
    towns: list[Label]

    @classmethod
    def of(cls, towns: NodeTable, sites: NodeTable, status: str | None) -> "SiteTable":
        """With no column for their `status`, all sites are to be considered."""
        statuses = dict.fromkeys(sites.names, CONSIDER)
        if status is not None:
            statuses = dict(zip(sites.names, _statuses(sites, status), strict=True))
        with blaming(sites.path):
            places = NodeTable(towns.path, joined(towns.body(), sites.body()))
        return cls(places, statuses, towns.names)

    def options(self, nodes: pd.Index) -> dict[str, Any]:
        """`sites`, `candidates` and `fixed_hubs`. A site that is also a town stays a town."""
        node_of = {fold(node): node for node in nodes}
        usable = [site for site, status in self.statuses.items() if status != CLOSED]
        if absent := [site for site in usable if fold(site) not in node_of]:
            raise InputError(f"No roads are given for the site {listing(absent)}. Add them.")
        if not usable:
            raise InputError(f"Every site is {CLOSED}. Make one {OPEN}, or one to {CONSIDER}.")
        only_sites = {*map(fold, self.statuses)} - {*map(fold, self.towns)}
        return {
            "sites": [node for node in nodes if fold(node) in only_sites],
            "candidates": [node_of[fold(site)] for site in usable],
            "fixed_hubs": [node_of[fold(site)] for site in usable if self.statuses[site] == OPEN],
        }


def _statuses(sites: NodeTable, column: str) -> list[str]:
    """By site, one of `STATUSES`."""
    statuses = []
    for site, (cell, place) in zip(sites.names, sites.texts(column), strict=True):
        status = {"to be considered": CONSIDER, "considered": CONSIDER}.get(fold(cell), fold(cell))
        if status not in STATUSES:
            raise InputError(
                f"{sites.path}: {place}: the {column} of {site!r} is {cell or 'missing'!r}. Write "
                f"{OPEN}, {CLOSED} or {CONSIDER}."
            )
        statuses.append(status)
    return statuses

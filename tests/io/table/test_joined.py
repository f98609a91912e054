import pandas as pd
import pytest

import hubroute as hr
from hubroute.io.site_table import SiteTable
from hubroute.io.table.nodes import NodeTable

NODES = pd.Index(["Ash", "Birch", "North"])


def joined(folder, towns, sites):
    (folder / "towns.csv").write_text(towns)
    (folder / "sites.csv").write_text(sites)
    tables = (NodeTable.read(folder / name) for name in ("towns.csv", "sites.csv"))
    return SiteTable.of(*tables, status=None).places


def test_each_table_keeps_its_own_decimal_mark(tmp_path):
    towns = "Town,x,y,Rent\nAsh,0.5,1,1.25\nBirch,2,3,2.5"
    places = joined(tmp_path, towns, "Site;x;y;Rent\nNorth;1.200;0,5;6.500")
    assert places.column("Rent", NODES)[0].tolist() == [1.25, 2.5, 6500]
    assert places.places.loc[NODES].values.tolist() == [[0.5, 1], [2, 3], [1200, 0.5]]


def test_a_column_in_two_units_is_refused(tmp_path):
    places = joined(tmp_path, "Town,Sort\nAsh,30 min\nBirch,0 min", "Site,Sort\nNorth,1 h")
    with pytest.raises(hr.InputError, match="'Sort' in different units"):
        places.column("Sort", NODES)

"""The records that the benchmarks page links to. Closed tours are audited through the command."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from asv_bench.benchmarks.special_cases import BEST_TOURS

TOURS = sorted((Path(__file__).parents[1] / "docs/records/tours").glob("*.json"))


@pytest.mark.parametrize("path", TOURS, ids=lambda path: path.stem)
def test_min_max_tours_visit_each_node_once_and_beat_the_best_known(path, data):
    (name, vehicles), record = path.stem.split("-"), json.loads(path.read_text())
    places = pd.read_csv(data / "mtsp" / f"{name}.csv", index_col="name")
    tours = record["tours"]
    assert len(tours) == int(vehicles)
    assert sorted(np.concatenate(tours)) == list(places.index[1:])
    longest = max(np.hypot(*np.diff(places.loc[[1, *tour, 1]].T)).sum() for tour in tours)
    assert record["longest"] == pytest.approx(longest, rel=1e-12)
    assert longest < BEST_TOURS[f"{name} {vehicles}"]

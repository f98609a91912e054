import numpy as np
import pandas as pd
import pytest


def test_delays_are_drawn_as_documented(cab10):
    late = np.random.default_rng(7).random((4, 10, 10)) < 0.4
    expected = np.where(late, 1.5 * cab10.values, cab10.values)
    delayed = cab10.with_delays(probability=0.4, factor=0.5, scenarios=4, seed=7)
    assert delayed.times.dims == ("scenario", "origin", "destination")
    np.testing.assert_array_equal(delayed.times, expected)
    np.testing.assert_array_equal(delayed.nominal.values, cab10.values)


def test_symmetric_and_per_link_delays(cab10):
    both = cab10.with_delays(0.5, 1, 3, symmetric=True).values
    np.testing.assert_array_equal(both, both.transpose(0, 2, 1))
    chance = pd.DataFrame(0.0, cab10.nodes[::-1], cab10.nodes)
    chance.loc["Boston", "Denver"] = 1
    ratio = (cab10.with_delays(chance, 2, 2).times / cab10.times.isel(scenario=0)).max("scenario")
    assert ratio.sel(origin="Boston", destination="Denver") == pytest.approx(3)
    assert (ratio > 1).sum() == 1

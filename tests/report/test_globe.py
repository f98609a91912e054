import itertools
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import hubroute as hr
from hubroute.report.layout import positions


@pytest.mark.usefixtures("patient_clock")
def test_names_on_a_country_do_not_overlap():
    network = hr.datasets.load("turkey81")
    figure = hr.solve(hr.Problem(network, 6, 2), time_limit=0.2).plot()
    FigureCanvasAgg(figure).draw()
    names = [text for text in figure.axes[0].texts if text.get_text() in network.nodes]
    boxes = [Text.get_window_extent(name).padded(-1) for name in names]
    assert len(boxes) == 81
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_the_date_line_does_not_tear_a_region():
    places = pd.DataFrame({"lat": [-17.0] * 3, "lon": [178, 179.5, -179]}, list("ABC"))
    times = pd.DataFrame(1.0, places.index, places.index)
    x = positions(hr.Network(times, coordinates=places))[:, 0]
    assert x[2] - x[1] == pytest.approx(x[1] - x[0])


def test_the_outlines_are_small():
    assert (Path(hr.__file__).parent / "report/outlines.npz").stat().st_size < 1e6

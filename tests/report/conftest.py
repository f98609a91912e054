import pandas as pd
import pytest

import hubroute as hr
from tests.report.samples import HOSTILE


@pytest.fixture(scope="module")
def hostile(cab6):
    times = pd.DataFrame(cab6.values[0], HOSTILE, HOSTILE)
    return hr.solve(hr.Problem(hr.Network(times, name="<i>n</i>").with_delays(0.4, 0.5, 4), 2))

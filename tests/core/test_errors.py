import numpy as np
import pytest

import hubroute as hr


def on_one_vehicle(block):
    block.model.add_constraints(block.visit.isel(vehicle=0).sum() <= 2)


@pytest.mark.parametrize(
    ("times", "options"), [(np.zeros((4, 4)), {}), (1 - np.eye(4), {"extend": on_one_vehicle})]
)
def test_a_warning_points_at_the_users_line(times, options):
    with pytest.warns(hr.HubrouteWarning) as caught:
        hr.solve(hr.Problem(hr.Network(times), 2), **options)
    assert {w.filename for w in caught if w.category is hr.HubrouteWarning} == {__file__}

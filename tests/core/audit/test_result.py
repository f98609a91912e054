import pytest

import hubroute as hr
from hubroute.search.exact import root_bounds


def test_a_bound_above_the_design_is_dropped_aloud(cab10, monkeypatch):
    forest = root_bounds.forest_bounds
    monkeypatch.setattr(root_bounds, "forest_bounds", lambda instance: 3 * forest(instance))
    with pytest.warns(hr.HubrouteWarning, match="is wrong and has been dropped"):
        solution = hr.solve(hr.Problem(cab10, 3))
    assert (solution.status, solution.bound) == ("feasible", 0)

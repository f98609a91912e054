import linopy
import pytest
import xarray as xr

import hubroute as hr
from hubroute.methods.embedded.split import Split


def modelled(problem, **options):
    model = linopy.Model()
    block = hr.add_to_model(model, problem, **options)
    model.add_objective(block.objective)
    return model, block


@pytest.fixture
def poor(cab6):
    a, b, c, d, e, f = cab6.nodes
    return hr.audit(hr.Problem(cab6, 2), [[a, b, c], [d, e, f]])


@pytest.mark.parametrize("how", ["rows", "bounds", "chain"])
def test_pinned_binaries_leave_the_search_plain_rows(cab6, how):
    model, block = modelled(hr.Problem(cab6, 2))
    given = xr.DataArray([1, 0, 1, 1, 0, 1], [cab6.nodes])
    electric = model.add_variables(coords=[cab6.nodes], binary=True)
    if how == "bounds":
        electric.update(lower=given, upper=given)
    elif how == "rows":
        model.add_constraints(electric == given)
    else:
        model.add_constraints((given * electric).sum() >= 4)
        model.add_constraints(electric.sum() <= 4)
    model.add_constraints(block.hub_drive_time + 9000 * electric <= 9700)
    model.add_objective(block.objective + 5 * electric.sum(), overwrite=True)
    assert not Split(model).in_host.any()
    searched = hr.solve_model(model, method="search").objective
    assert electric.solution.equals(1.0 * given)
    assert searched == pytest.approx(hr.solve_model(model, method="milp").objective)

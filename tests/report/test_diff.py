import json

import numpy as np
import pytest

import hubroute as hr

ROUTES = [["Boston", "Baltimore", "Atlanta"], ["Cleveland", "Cincinnati", "Chicago"]]


@pytest.fixture(scope="module")
def before(cab6):
    costs = hr.Costs(hub=100, minute=1)
    return hr.audit(hr.Problem(cab6, 2, costs=costs, currency="EUR"), ROUTES)


def test_each_plan_is_at_its_own_prices(before):
    after = hr.audit(before.problem.replace(costs=hr.Costs(hub=150, minute=1)), ROUTES)
    changes = hr.diff(before, after)
    assert changes.figures.loc["cost", "change"] == pytest.approx(100)
    assert (changes.inputs, changes.new_routes, len(changes.moved)) == (["costs"], [], 0)
    assert "From the inputs: +100 EUR" in str(changes)
    assert "From the new routes: no change" in str(changes)


def test_hubs_and_towns_that_differ_are_named(before, cab10):
    network = cab10.select(["Atlanta", "Baltimore", "Chicago", "Cincinnati", "Cleveland", "Dallas"])
    routes = [["Dallas", "Cleveland", "Atlanta"], ["Chicago", "Baltimore", "Cincinnati"]]
    changes = hr.diff(before, hr.audit(hr.Problem(network, 2), routes))
    assert (changes.opened, changes.closed) == (["Cincinnati"], ["Chicago"])
    assert (changes.added, changes.removed) == (["Dallas"], ["Boston"])
    assert ["Cleveland", "Chicago", "Atlanta"] in changes.moved.values.tolist()
    assert np.isnan(changes.figures.loc["cost", "after"])
    assert json.loads(json.dumps(changes.to_dict(), allow_nan=False))["added"] == ["Dallas"]


def test_two_currencies_are_not_subtracted(before):
    after = hr.audit(before.problem.replace(currency="USD"), ROUTES)
    assert np.isnan(hr.diff(before, after).figures.loc["cost", "change"])


def test_the_command_compares_plans_of_any_kind(before, run, tmp_path):
    before.save("may.xlsx")
    hr.solve(before.problem).save("june.nc")
    out, _ = run("diff may.xlsx june.nc -o d.png -o d.xlsx -o d.csv -o d.json")
    assert "Inputs that differ: none." in out
    assert len(list(tmp_path.glob("d.*"))) == 4
    before.save("stops.csv")
    assert "no plan with its own roads" in run("diff stops.csv june.nc", status=2)[1]

import pytest

import hubroute as hr
from hubroute.io.plans import StoredPlan
from tests.fleets import line

ROWS = ["West,1,Birch,{}", "West,1,Ash,{}", "East,2,City,{}", "East,3,Dale,{}"]


def stored(tmp_path, heading, *cells):
    text = "\n".join([f"Depot,Route,Town,{heading}", *ROWS]).format(*cells)
    (tmp_path / "today.csv").write_text(text)
    return StoredPlan(tmp_path / "today.csv")


@pytest.mark.parametrize("heading", ["Type", "Vehicle type", "TYPE OF VAN"])
def test_one_row_of_a_van_is_enough_to_name_its_type(tmp_path, heading):
    vans = stored(tmp_path, heading, "", "lorry", "lorry", "lorry").audit(line()).vans()
    assert set(vans["type"]) == {"lorry"}


def test_other_kinds_of_type_are_not_those_of_vans(tmp_path):
    vans = stored(tmp_path, "Customer type", "shop", "home", "shop", "shop").audit(line()).vans()
    assert set(vans["type"]) == {"van", "lorry"}


def test_two_types_on_one_van_are_an_error_only_where_types_count(tmp_path):
    plan = stored(tmp_path, "Type", "van", "lorry", "", "")
    with pytest.raises(hr.InputError, match="through 'Birch' has several types"):
        plan.audit(line())
    with pytest.warns(hr.HubrouteWarning, match="are not used"):
        assert len(plan.audit(line(van_types=None, capacity=10)).hubs) == 2


def test_a_workbook_in_which_no_van_runs_opens_again(run):
    problem = hr.Problem(hr.Network([[0, 4], [4, 0]]), 2, idle_vehicles=True, alpha=0.5)
    hr.solve(problem).save("plan.xlsx")
    assert '"objective": 2.0' in run("audit plan.xlsx --json")[0]

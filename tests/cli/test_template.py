import json
from pathlib import Path

import openpyxl
import pytest

import hubroute as hr
from hubroute.io.standard import SHEETS


@pytest.fixture
def book(run):
    run("template carrier.xlsx")
    return openpyxl.load_workbook("carrier.xlsx")


def edited(book, sheet, cell, value):
    book[sheet][cell] = value
    book.save("carrier.xlsx")
    return "carrier.xlsx"


def test_each_column_and_setting_has_its_help(book, run):
    assert book.sheetnames == [*SHEETS, "Settings"]
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    assert all(row[2] for row in book["Settings"].values)
    assert "may hold your work" in run("template carrier.xlsx", status=2)[1]


def test_every_column_reaches_the_problem(book, capfd):
    study = hr.load_study("carrier.xlsx")
    problem, nodes = study.problem, study.problem.network.nodes
    gebze = nodes.get_loc("Gebze depot")
    assert problem.fixed_hubs == ("Gebze depot",)
    assert set(problem.sites) - set(problem.candidates) == {"Salihli plot"}
    assert (problem.costs.hub[gebze], problem.hub_capacity[gebze]) == (1400, 6500)
    assert (problem.costs.parcel[gebze], problem.sort_time[gebze]) == (0.15, 60)
    assert problem.stop_time[nodes.get_loc("İstanbul")] == 30
    assert [van.name for van in problem.van_types] == ["Van", "Rigid"]
    assert problem.truck_types[1] == hr.Vehicle("Artic", 2600, 190, 25 / 60, 0.72)
    start, end, by_van, by_truck, km = (cell.value for cell in book["Roads"][2])
    link = nodes.get_loc(start), nodes.get_loc(end)
    assert problem.network.values[0][link] == by_van
    assert (problem.alpha[link] * by_van, problem.distances[link]) == pytest.approx((by_truck, km))
    assert problem.flows.sum() == sum(row[2] for row in list(book["Flows"].values)[1:])
    assert (problem.due, study.start) == (14 * 60, "19:00")
    via = study.baseline.via.sel(origin="Burdur depot", destination="Nilüfer depot")
    assert via.item() == "Gebze depot"
    assert not [note for note in study.notes if "not used" in note]
    assert capfd.readouterr() == ("", "")


def test_keywords_beat_the_workbook(book):
    problem = hr.load_study("carrier.xlsx", min_on_time=0.3, transfers=False, max_moves=2).problem
    assert (problem.min_on_time, problem.transfers, problem.max_moves) == (0.3, False, 2)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Sites", "D3", "maybe", "row 3.*'Kazan depot' is 'maybe'. Write open, closed or consider"),
        ("Sites", "E1", "Rnet", "'Rnet' is not read, and there is no 'Rent'"),
        ("Sites", "E3", None, "row 3.*Rent of 'Kazan depot' is missing"),
        ("Fleet", "B2", "often", "'often'.*neither yes nor no"),
    ],
)
def test_a_slip_is_named(book, sheet, cell, value, words):
    with pytest.raises(hr.InputError, match=words):
        hr.load_study(edited(book, sheet, cell, value))


def test_a_choice_may_have_a_capital(book):
    assert hr.load_study(edited(book, "Settings", "B2", "Cost")).problem.minimize == "cost"


def test_sites_in_another_file_keep_their_own_decimal_mark_and_place(book):
    sites = [f"{row[0]};{row[1]};{row[2]};0;6.500;0,15;0" for row in list(book["Sites"].values)[1:]]
    text = "\n".join(["Site;lat;lon;Rent;Capacity;Parcel cost;Sort minutes", *sites])
    Path("sites.csv").write_text(text, "utf-8")
    problem = hr.load_study("carrier.xlsx", sites_table="sites.csv").problem
    assert problem.hub_capacity[-1] == 6500
    Path("sites.csv").write_text(text.replace("0,15", "cheap", 1), "utf-8")
    with pytest.raises(hr.InputError, match=r"sites\.csv, line 2, column 6"):
        hr.load_study("carrier.xlsx", sites_table="sites.csv")


def test_a_first_lane_with_no_origin_is_no_row_of_units(book):
    with pytest.raises(hr.InputError, match="Name the lane's hub"):
        hr.load_study(edited(book, "Today lanes", "A2", None))


def test_a_sheet_that_is_cleared_is_absent(book):
    book["Today"].delete_rows(2, 99)
    book.save("carrier.xlsx")
    assert hr.load_study("carrier.xlsx").baseline is None


@pytest.mark.slow
@pytest.mark.usefixtures("patient_clock")
def test_it_is_solved_with_no_warning_and_its_plan_is_solved_again(book, run):
    out, err = run("solve carrier.xlsx --time-limit 1 --json -o plan.xlsx")
    assert "Warning" not in err
    first = json.loads(out)
    again = json.loads(run("solve plan.xlsx --time-limit 0.3 --max-moves 0 --json")[0])
    assert again["objective"] <= first["objective"] * (1 + 1e-9)
    assert again["hubs"] == first["hubs"]
    changes = json.loads(run("diff carrier.xlsx plan.xlsx --json")[0])
    assert changes["closed"] == first["baseline"]["closed"]


@pytest.mark.slow
def test_a_carriers_own_workbook_is_read_from_one_file(data):
    config = Path(__file__).parents[2] / "examples" / "spain.toml"
    today = hr.load_study(data / "spain" / "spain.xlsx", config).baseline
    assert today.cost.item() == pytest.approx(97_575.63, abs=0.01)
    assert today.on_time.item() == pytest.approx(0.456, abs=5e-4)

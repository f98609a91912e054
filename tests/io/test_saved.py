import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.core.problem.variants import at_volumes
from tests import awkward, brute, budgets, fleets, hauls, seasons

LABELS = st.one_of(
    st.text(max_size=4),
    st.integers(-99, 99),
    st.floats(-9, 9).filter(lambda x: x % 1),
    st.dates(datetime.date(2000, 1, 1), datetime.date(2030, 1, 1)),
    st.integers(0, 99).map(
        lambda hour: pd.Timestamp("2026-03-28", tz="UTC") + pd.Timedelta(hours=hour)
    ),
)


@pytest.mark.parametrize("suffix", [".json", ".nc"])
@settings(max_examples=30)
@given(problem=awkward.problems(), labels=st.lists(LABELS, min_size=6, max_size=6, unique=True))
def test_round_trip(suffix, tmp_path_factory, problem, labels):
    days, count, _ = problem.network.values.shape
    nodes, scenarios = (pd.Index(labels[:size], dtype=object) for size in (count, days))
    times = xr.DataArray(
        problem.network.values, [("scenario", scenarios), ("origin", nodes), ("destination", nodes)]
    )
    network = hr.Network(
        times, weights=problem.network.probabilities, coordinates=np.ones((count, 2))
    )
    fixed = [labels[hub] for hub in problem.fixed_hubs]
    try:
        solution = hr.solve(problem.replace(network=network, fixed_hubs=fixed, candidates=None))
    except hr.InfeasibleError:
        return
    path = tmp_path_factory.mktemp("saved") / f"plan{suffix}"
    solution.save(path)
    again = hr.load_solution(path)
    assert again.to_dict() == solution.to_dict()
    assert again.problem.network.times.equals(network.times)
    assert again.problem.network.coordinates.equals(network.coordinates)
    assert list(map(type, again.problem.network.nodes)) == list(map(type, network.nodes))


@pytest.mark.parametrize("name", ["format1.json", "format1.nc"])
def test_files_of_format_1_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    assert (solution.status, solution.hubs, solution.objective) == ("optimal", ("B", 3), 9.75)
    assert solution.problem.network.nominal.values[0, 0, 1] == 2


def test_an_edited_file_loses_its_proof_and_a_newer_one_is_refused(robust, tmp_path):
    path = tmp_path / "plan.json"
    robust.save(path)
    document = json.loads(path.read_text())
    route = max(document["scenarios"][0]["routes"], key=len)
    route[:2] = route[1::-1]
    path.write_text(json.dumps(document))
    edited = hr.load_solution(path)
    assert (edited.status, edited.bound) == ("feasible", 0)
    assert edited.worst_time[0] > robust.worst_time[0]
    path.write_text(json.dumps({**document, "format": 99}))
    with pytest.raises(hr.InputError, match="Upgrade"):
        hr.load_solution(path)


@pytest.mark.parametrize("name", ["format2.json", "format2.nc"])
def test_files_of_format_2_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    problem = solution.problem
    assert (solution.status, problem.hubs, problem.reroute) == ("optimal", range(1, 3), False)
    assert (problem.costs, problem.hub_capacity[3]) == (hr.Costs((9, 4, 6, 8), 2, 0.5), np.inf)
    assert solution.objective == pytest.approx(brute.optimum(problem))


@pytest.mark.parametrize("name", ["format3.json", "format3.nc"])
def test_files_of_format_3_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    problem = solution.problem
    assert (solution.status, problem.truck_capacity, problem.due) == ("optimal", 6, 30)
    assert (problem.flows[1, 2], problem.costs.truck_minute) == (6, 0.5)
    assert solution.to_dict()["against"] == {"links": 1, "factor": 0.5}
    assert solution.objective == pytest.approx(
        budgets.optimum(problem, hr.DelayBudget(links=1, factor=0.5))
    )


@pytest.mark.parametrize("suffix", [".json", ".nc"])
@settings(max_examples=25)
@given(problem=awkward.problems(carrier=True))
def test_a_carriers_rules_come_back_whole(suffix, tmp_path_factory, problem):
    try:
        solution = hr.solve(problem)
    except hr.InfeasibleError:
        return
    solution.save(path := tmp_path_factory.mktemp("saved") / f"plan{suffix}")
    assert hr.load_solution(path).to_dict() == solution.to_dict()
    assert solution.to_dict()["format"] == 2


def test_options_that_are_off_leave_format_1_as_it_is(cab6):
    saved = hr.solve(hr.Problem(cab6, 2, stop_time=0, minimize="time", reroute=True)).to_dict()
    assert (saved["format"], len(saved["problem"])) == (1, 12)
    assert list(saved["scenarios"][0]) == ["scenario", "worst_time", "drive_time", "routes"]


@pytest.mark.parametrize(
    ("key", "misspelt"),
    [("max_route_time", "max_route_tme"), ("problem", "problme"), ("vehicle", "vehicel"),
     ("step", "steps"), ("routes", "route"), ("weights", "wieghts")],
)  # fmt: skip
def test_an_unknown_key_is_an_error_that_names_the_nearest(run, cab6, key, misspelt):
    problem = hr.Problem(cab6, range(2, 4), max_route_time=2000, costs=hr.Costs(1))
    hr.solve(problem).save("plan.json")
    path = Path("plan.json")
    path.write_text(path.read_text().replace(f'"{key}"', f'"{misspelt}"'))
    assert f"unknown key {misspelt!r}" in run("audit plan.json", status=2)[1]
    with pytest.raises(hr.InputError, match=f"Did you mean {key!r}"):
        hr.load_solution(path)


def test_an_unknown_rule_in_a_workbook_is_an_error(run):
    run("solve cab10 --hubs 3 --max-route-time 2000 -o plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    (cell,) = (cell for cell in book["Rules"]["A"] if cell.value == "max_route_time")
    cell.value = "max_route_tme"
    book.save("plan.xlsx")
    assert "Did you mean 'max_route_time'" in run("audit plan.xlsx", status=2)[1]


@pytest.mark.parametrize("name", ["format4.json", "format4.nc"])
def test_files_of_format_4_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    assert (solution.status, solution.objective) == ("optimal", 370)
    assert solution.problem.van_types == (fleets.VAN, fleets.LORRY)
    assert solution.vans().equals(hr.audit(fleets.line(), fleets.ROUTES).vans())


def assert_it_comes_back_whole(solution, run, version):
    saved = solution.to_dict()
    for suffix in ("json", "nc"):
        solution.save(f"plan.{suffix}")
        assert hr.load_solution(f"plan.{suffix}").to_dict() == saved
    solution.save("plan.xlsx")
    audited = json.loads(run("audit plan.xlsx --json")[0])
    assert audited["format"] == version
    assert audited["scenarios"] == [{**saved["scenarios"][0], "scenario": "nominal"}]


@pytest.mark.parametrize("seed", range(6))
def test_sites_types_and_full_vans_come_back_whole(seed, run):
    assert_it_comes_back_whole(hr.solve(fleets.make(seed, days=1)), run, 4)


@pytest.mark.parametrize("name", ["format5.json", "format5.nc"])
def test_files_of_format_5_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    problem = solution.problem
    assert (solution.status, solution.objective, problem.alpha[1, 2]) == ("optimal", 81, 2)
    assert (problem.truck_types, problem.truck_break) == ((hauls.RIGID, hauls.ARTIC), (90, 30))
    assert solution.via.equals(hr.audit(hauls.star(), [], via=hauls.BY_MID).via)


@pytest.mark.parametrize("name", ["format6.json", "format6.nc"])
def test_files_of_format_6_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    expected = hr.audit(seasons.season(cost_risk="cvar", tail=0.2), fleets.ROUTES)
    assert solution.objective == expected.objective
    assert solution.problem.demand.to_xarray().equals(expected.problem.demand.to_xarray())


@pytest.mark.parametrize("reroute", [True, False])
@pytest.mark.parametrize("volumes", ["multiples", "unrelated", "crossed"])
def test_volumes_by_scenario_come_back_whole(volumes, reroute, run):
    problem = seasons.season(reroute=reroute, cost_risk="worst")
    if volumes == "unrelated":
        flows = np.pad(np.random.default_rng(0).random((2, 4, 4)), ((0, 0), (3, 0), (3, 0)))
        problem = problem.replace(
            demand=None, flows=flows * [1, 1, 1, 1, 1, 7, 1], van_types=None, capacity=30
        )
    if volumes == "crossed":
        delayed = fleets.line().network.with_delays(0.5, 1, 2)
        problem = at_volumes(fleets.line(network=delayed, reroute=reroute), {1: 46, 1.5: 6})
    solution = hr.audit(problem, fleets.ROUTES)
    saved = solution.to_dict()
    for suffix in ("json", "nc"):
        solution.save(f"plan.{suffix}")
        assert hr.load_solution(f"plan.{suffix}").to_dict() == saved
    solution.save("plan.xlsx")
    audited = json.loads(run("audit plan.xlsx --json")[0])
    assert (audited["format"], audited["objective"]) == (6, pytest.approx(saved["objective"]))
    assert [x["routes"] for x in audited["scenarios"]] == [x["routes"] for x in saved["scenarios"]]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:With no limit on time")
@pytest.mark.parametrize("seed", range(6))
def test_a_line_haul_comes_back_whole(seed, run):
    assert_it_comes_back_whole(hr.solve(hauls.make(seed, seed > 0, (3, 4), days=1)), run, 5)


def with_moves_and_a_currency():
    homes = {"Ash": "East", "City": "East"}
    return hr.audit(fleets.line(max_moves=1, home_hubs=homes, currency="€"), fleets.ROUTES)


def test_moves_and_a_currency_come_back_whole(run):
    assert_it_comes_back_whole(with_moves_and_a_currency(), run, 7)


@pytest.mark.parametrize("name", ["format7.json", "format7.nc"])
def test_files_of_format_7_still_open(name):
    solution = hr.load_solution(Path(__file__).parents[1] / "saved" / name)
    assert solution.problem.home_hubs == (None, None, None, "East", None, "East", None)
    assert str(solution).startswith("Cost: 370 € (hubs 100,")

import csv
import datetime
import importlib.util
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.report import save
from hubroute.report.layout import place_names, positions
from tests import awkward
from tests.conftest import need

HOSTILE = ["=1+1", "<b>x</b>", "</script>", r"$\frac$", "@home", "İzmir"]
LABELS = st.one_of(
    st.text(max_size=4),
    st.integers(-99, 99),
    st.floats(-9, 9).filter(lambda x: x % 1),
    st.dates(datetime.date(2000, 1, 1), datetime.date(2030, 1, 1)),
    st.integers(0, 99).map(
        lambda hour: pd.Timestamp("2026-03-28", tz="UTC") + pd.Timedelta(hours=hour)
    ),
)


@pytest.fixture(scope="module")
def hostile(cab6):
    times = pd.DataFrame(cab6.values[0], HOSTILE, HOSTILE)
    return hr.solve(hr.Problem(hr.Network(times, name="<i>n</i>").with_delays(0.4, 0.5, 4), 2))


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
    solution = hr.load_solution(Path(__file__).parent / "saved" / name)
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
    path.write_text(json.dumps({**document, "format": 2}))
    with pytest.raises(hr.InputError, match="Upgrade"):
        hr.load_solution(path)


def test_a_failed_write_leaves_the_old_file(robust, tmp_path, monkeypatch):
    def fill_disk(solution, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(save._WRITERS, ".csv", fill_disk)
    (tmp_path / "plan.csv").write_text("old")
    with pytest.raises(hr.InputError, match="No space left"):
        robust.save(tmp_path / "plan.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_labels_never_become_formulas(hostile, tmp_path):
    hostile.save(tmp_path / "plan.xlsx")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for c in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    hostile.save(tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["node"] for row in rows} == {"'=1+1", "'@home", *HOSTILE[1:4], "İzmir"}


def test_geojson(robust, hostile, tmp_path):
    robust.save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-84.4, 33.7], abs=0.1)
    assert sum(feature["properties"]["kind"] == "route" for feature in features) == 5 * 3
    with pytest.raises(hr.InputError, match="needs coordinates"):
        hostile.save(tmp_path / "plan.geojson")


@pytest.mark.parametrize(
    ("suffix", "magic"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")]
)
def test_pictures(hostile, tmp_path, suffix, magic):
    hostile.save(tmp_path / f"map{suffix}")
    assert (tmp_path / f"map{suffix}").read_bytes().startswith(magic)


def test_a_closed_tour_is_drawn_out_from_its_hub(cab6):
    legs = {
        routes: len(
            hr.solve(hr.Problem(cab6, 2, routes=routes))
            .plot()
            .axes[0]
            .collections[1]
            .get_segments()
        )
        for routes in ("open", "closed")
    }
    assert legs == {"open": 4, "closed": 6}


def test_all_81_names_find_room():
    network = hr.datasets.load("turkey81")
    points = positions(network) * 920
    names = place_names(
        points, list(network.nodes), np.full(81, 9.0), np.arange(81) < 9, np.arange(81)
    )
    assert len(names) == 81


def test_a_layout_from_times_keeps_distances(cab10):
    points = positions(hr.Network(cab10.times))
    apart = np.hypot(*(points[:, None] - points).T)
    assert np.corrcoef(apart.ravel(), cab10.values.ravel())[0, 1] > 0.99


def test_the_page_works_offline_in_a_browser(hostile, tmp_path):
    need(
        shutil.which("chromium") and importlib.util.find_spec("playwright"),
        "chromium or playwright",
    )
    from playwright import sync_api as playwright

    hostile.save(path := tmp_path / "plan.html")
    complaints, requests = [], []
    with playwright.sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        page = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=flags
        ).new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert f"{hostile.objective:.2f}" in page.inner_text("h1")
        for day in range(4):
            page.select_option("#scenario", str(day))
            shown = page.locator("#routes td:nth-child(3)").all_inner_texts()
            assert shown == [" → ".join(route) for route in hostile.routes(day)]
        page.locator("#spread rect").last.click()
        assert f"{hostile.objective:.2f}" in page.inner_text("#journey")
        assert (page.locator("#map .route").count(), page.locator("b, i").count()) == (2, 0)
    assert (complaints, requests) == ([], [path.as_uri()])


def test_the_page_of_a_country_is_small(tmp_path):
    network = hr.datasets.load("turkey81").with_delays(0.4, 0.5, 100)
    plan = hr.audit(hr.Problem(network, 9), np.reshape(list(network.nodes), (9, 9)).tolist())
    plan.save(tmp_path / "plan.html")
    assert (tmp_path / "plan.html").stat().st_size < 1e6

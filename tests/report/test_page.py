import itertools

import numpy as np

import hubroute as hr
from hubroute.core.wording.formats import Formats
from tests import fleets, hauls


def test_a_town_shows_its_delivery_times(visit, country):
    page = visit(country, start="18:00")
    page.locator("#map .town[data-node='64']").click()
    times = country.delivery_times(timetabled=True).sel(origin="Van").to_series().drop("Van")
    cells = page.locator("#deliveries td").all_inner_texts()
    shown = dict(zip(cells[::3], cells[1::3], strict=True))
    assert shown == {town: Formats.of("min").time(t) for town, t in times.items()}
    assert times[list(shown)].round().is_monotonic_decreasing


def test_a_van_prints_alone_with_the_times_of_the_timetable(visit, country):
    page = visit(country, start="18:00")
    page.evaluate("window.print = () => {}")
    page.locator("summary").nth(1).press("Enter")
    page.get_by_text("Print van 2").press("Enter")
    page.emulate_media(media="print")
    printed, calls = page.inner_text("body"), country.timetable(start="18:00")
    assert printed.count("Van ") - printed.count("\nVan\t") == 1
    for call in calls[calls.vehicle == "van 2"].itertuples():
        assert f"{call.node}\t{call.arrives}\t{call.departs}".strip() in printed


def test_on_a_phone_it_fits_and_zooms_by_keyboard(visit, country):
    page = visit(country, 375, baseline=country)
    assert page.evaluate("document.documentElement.scrollWidth") == 375

    def names():
        return [name.bounding_box() for name in page.locator("#map text").all()]

    before = names()
    for key in ("+", "+", "ArrowLeft"):
        page.locator("#map").press(key)
    page.evaluate("new Promise(requestAnimationFrame)")
    assert before != names() != []
    for a, b in itertools.combinations(before, 2):
        sides = (("x", "width"), ("y", "height"))
        assert any(max(a[p] - b[p] - b[s], b[p] - a[p] - a[s]) > -3 for p, s in sides)


def test_scenarios_and_hostile_names(visit, hostile):
    page = visit(hostile)
    assert f"{hostile.objective:,.2f}" in page.inner_text("h1")
    for day in range(4):
        page.select_option("#scenario", str(day))
        shown = page.locator("#routes td:nth-child(3)").all_inner_texts()
        assert shown == [" → ".join(route) for route in hostile.routes(day)]
    page.locator("#spread rect").last.click()
    assert f"{hostile.objective:,.2f}" in page.inner_text("#journey")
    assert (page.locator("#map .route").count(), page.locator("b, i").count()) == (2, 0)


def test_the_page_of_a_country_is_small(tmp_path):
    network = hr.datasets.load("turkey81").with_delays(0.4, 0.5, 100)
    plan = hr.audit(hr.Problem(network, 9), np.reshape(list(network.nodes), (9, 9)).tolist())
    plan.save(tmp_path / "plan.html")
    assert (tmp_path / "plan.html").stat().st_size < 1e6


def test_the_map_shows_volumes_lateness_and_todays_network(visit, country):
    problem = country.problem.replace(demand=1, flows="proportional", due=7000)
    plan = hr.audit(problem, country.routes())
    before = hr.audit(problem, [route[::-1] for route in country.routes()])
    page = visit(plan, baseline=before)
    assert page.locator("#map .trunk").count() == 9 * 8 / 2
    page.select_option("#town", label="Van")
    answers = page.locator("#deliveries td:last-child").all_inner_texts()
    assert 0 < answers.count("late") <= page.locator("#map .late").count() < 81
    page.get_by_role("button", name="Before").click()
    assert set(page.locator("#map rect.town").all_text_contents()) == set(before.hubs)


def test_sites_are_no_towns_and_each_van_has_its_type(visit):
    page = visit(hr.audit(fleets.line(due=140), fleets.ROUTES))
    assert page.locator("#map .closed title").all_text_contents() == ["Far"]
    assert page.locator("#town option").all_text_contents()[1:] == ["Ash", "Birch", "City", "Dale"]
    types = page.locator("#routes [data-label=Type]").all_text_contents()
    assert types == ["van", "lorry (full)", "lorry (full)", "van", "lorry"]
    page.select_option("#town", label="Birch")
    rows = [row.split("\t") for row in page.locator("#deliveries tbody tr").all_inner_texts()]
    assert {row[0]: row[-1] for row in rows} == {"Ash": "yes", "City": "yes", "Dale": "late"}


def test_lanes_are_listed_and_a_journey_goes_through_its_transfer_hub(visit):
    plan = hr.audit(hauls.star(), [], via=hauls.BY_MID)
    page = visit(plan, baseline=hr.audit(hauls.star(), []), start="20:00")
    rows = page.locator("#lanes tbody tr").all_inner_texts()
    assert len(rows) == 6
    assert all(text in rows[-1] for text in ("Mid", "1 x artic", "75", "22:30", "00:40"))
    assert (page.locator("#map .trunk").count(), page.locator("#map .transfer").count()) == (3, 1)
    page.select_option("#town", label="North")
    journeys = [row.split("\t") for row in page.locator("#deliveries tbody tr").all_inner_texts()]
    assert {row[0]: row[-1] for row in journeys} == {"East": "Mid", "South": "Mid", "Mid": ""}
    page.get_by_role("button", name="Before").click()
    assert page.locator("#lanes tbody tr").count() == 12

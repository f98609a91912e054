"""What a planner's trial of the page asked for, in a real browser."""

import numpy as np

import hubroute as hr
from tests import fleets


def cells(page, selector):
    return [row.split("\t") for row in page.locator(f"{selector} tbody tr").all_inner_texts()]


def test_a_hubs_card_leads_to_its_vans_and_lanes_which_print_together(visit):
    page = visit(hr.audit(fleets.line(), fleets.ROUTES), start="18:00")
    page.get_by_role("button", name="Vans and lanes of West").click()
    page.evaluate("window.print = () => {}")
    page.get_by_text("Print this hub").click()
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    assert printed.startswith("Hub West")
    assert all(text in printed for text in ("Trucks out", "Trucks in", "Van 1,", "day 1 18:30"))
    assert "Van 2," not in printed


def test_late_roads_are_listed_and_drawn(visit, cab6):
    problem = hr.Problem(cab6, 2, reroute=False)
    plan = hr.solve(problem, against=hr.DelayBudget(2, 0.5))
    page = visit(plan)
    assert page.locator("#map .late-road").count() == 0
    page.select_option("#scenario", "1")
    times = plan.problem.network.values
    late = np.argwhere(times[1] > times[0])
    said = page.inner_text("#late-roads")
    assert page.locator("#map .late-road").count() == len(late) > 0
    assert all(f"{cab6.nodes[a]} to {cab6.nodes[b]}, by" in said for a, b in late)
    assert "late on its way out too" in said


def test_one_state_holds_for_the_whole_page_and_survives_back(browser, tmp_path):
    network = hr.Network(fleets.line().network.values * [[[1]], [[2]]])
    delayed = hr.Problem(network, 2, 2, idle_vehicles=True)
    plan = hr.audit(delayed, [[4, 3, 0], [5, 1], [2, 6, 1]])
    plan.save(tmp_path / "plan.html")
    page = browser.new_page()
    page.goto((tmp_path / "plan.html").as_uri())

    def shown():
        parts = "#depots", "#towns", "#routes", "#journey"
        return [page.inner_text(part) for part in parts], page.input_value("#scenario")

    slow = shown()
    page.select_option("#scenario", "0")
    quick = shown()
    assert all(one != other for one, other in zip(slow[0], quick[0], strict=True))
    page.goto("about:blank")
    page.go_back()
    assert shown() == quick


def test_towns_are_found_by_name_on_the_map_and_whatever_their_accents(visit, country):
    page = visit(country, start="18:00")
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map text", has_text="Hakkari").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert page.inner_text("#town-heading") == "From Hakkari, slowest first"
    page.locator("#town").press_sequentially("K")
    page.keyboard.type("irsehir")
    page.fill("#find-to", "CANAK")
    assert page.inner_text("#town-heading") == "From Kırşehir to Çanakkale"
    takes = country.delivery_times(timetabled=True).sel(origin="Kırşehir", destination="Çanakkale")
    assert cells(page, "#deliveries")[0][1].startswith(f"{round(takes.item()) // 60} h")
    page.select_option("#town", "")
    assert len(cells(page, "#deliveries")) == 80
    names = page.locator("#town option").all_text_contents()
    assert (
        names.index("Çorum") < names.index("Denizli") < names.index("Şırnak") < names.index("Van")
    )
    served = page.locator("#depots p", has_text="Çanakkale").inner_text()
    assert served.index("Çanakkale") > served.index("Bursa")


def test_the_summary_has_the_hubs_that_change_and_one_slowest_delivery(visit):
    problem = fleets.line(due=140)
    before = hr.audit(problem, [["Birch", "Ash", "Far"], *fleets.ROUTES[1:]])
    page = visit(hr.audit(problem, fleets.ROUTES), baseline=before)
    assert "It opens West, and closes Far." in page.inner_text("header")
    slowest = page.inner_text("h1").partition(" takes ")[2].rstrip(".")
    assert page.inner_text("#journey").startswith(f"Slowest journey, {slowest}: Dale to Birch")
    assert "waiting for a van" in page.inner_text("#journey")


def test_before_has_the_same_hours_and_its_own_hubs(visit, country):
    before = hr.audit(country.problem, [route[::-1] for route in country.routes()])
    page = visit(country, baseline=before)

    def hours():
        return [part.rpartition(":")[0] for part in page.inner_text("#service").split("%.")]

    after = hours()
    page.get_by_role("button", name="Before").click()
    assert hours() == after != [""]
    assert page.locator("#depots h3").all_inner_texts() == list(before.hubs)


def test_parcels_are_whole_and_the_towns_fit_a_phone(visit, country):
    problem = country.problem.replace(demand=np.arange(81), flows="proportional", due=7000)
    plan = hr.audit(problem, country.routes())
    page = visit(plan, 390, baseline=plan, start="18:00")
    loads = page.locator("#sheets td[data-label='Leaves with']").all_text_contents()
    assert any(loads)
    assert not any("." in load for load in loads)
    table = page.locator("#town-table")
    assert table.evaluate("box => box.scrollWidth <= box.clientWidth")

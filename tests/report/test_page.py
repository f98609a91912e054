import importlib.util
import shutil

import numpy as np

import hubroute as hr
from tests.conftest import need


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

import importlib.util
import shutil

import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from tests.conftest import need
from tests.report.samples import HOSTILE


@pytest.fixture(scope="module")
def hostile(cab6):
    times = pd.DataFrame(cab6.values[0], HOSTILE, HOSTILE)
    return hr.solve(hr.Problem(hr.Network(times, name="<i>n</i>").with_delays(0.4, 0.5, 4), 2))


@pytest.fixture(scope="module")
def browser():
    need(shutil.which("chromium") and importlib.util.find_spec("playwright"), "a browser")
    from playwright.sync_api import sync_playwright

    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Each page must load nothing else, and log nothing."""
    complaints, requests, path = [], [], tmp_path / "plan.html"

    def visit(solution, width=1100, **extras):
        solution.save(path, **extras)
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        return page

    yield visit
    assert (complaints, requests) == ([], [path.as_uri()])


@pytest.fixture(scope="module")
def country():
    problem = hr.Problem(hr.datasets.load("turkey81"), 9, stop_time=10, sort_time=30)
    return hr.audit(problem, np.reshape(list(problem.network.nodes), (9, 9)).tolist())

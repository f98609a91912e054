import numpy as np
import pytest

import hubroute as hr
from hubroute.search.heuristic import surrogates
from hubroute.search.heuristic.surrogates import certainty_equivalents
from tests.conftest import scattered, searched

NO_LINK = 1e6


def equivalent(times, weights, tolerance):
    times, weights = np.reshape(times, (-1, 1, 1)).astype(float), np.array(weights)
    return certainty_equivalents(times, weights, [tolerance], NO_LINK)[0].item()


def test_a_small_delay_counts_at_its_mean_and_a_large_one_in_full():
    assert equivalent([100, 200], [0.75, 0.25], 1e5) == pytest.approx(125, abs=0.1)
    assert equivalent([100, 200], [0.75, 0.25], 0.01) == pytest.approx(200, abs=0.1)


def test_a_link_that_is_ever_missing_is_missing():
    assert equivalent([100, NO_LINK], [1, 0], 50) == NO_LINK


def test_a_delay_of_no_weight_gives_a_finite_time():
    assert 100 <= equivalent([100, 1e5], [1, 0], 1) <= 1e5


def test_a_sample_that_has_no_weight_gives_the_longest_time(monkeypatch):
    monkeypatch.setattr(surrogates, "MULTISTART", surrogates.MULTISTART._replace(surrogate_cells=1))
    assert equivalent([100, 200], [0, 1], 50) == 200


@pytest.mark.slow
def test_a_large_timetable_avoids_the_roads_that_are_often_late():
    network = scattered(32)
    is_risky = np.random.default_rng(0).random((32, 32)) < 0.25
    seen, fresh = (network.with_delays(0.8 * is_risky, 2.0, 100, seed=seed) for seed in (1, 2))
    problem = hr.Problem(seen, 3, 2, reroute=False)
    timetable, nominal = (
        hr.audit(problem.replace(network=fresh), searched(given, 5).routes()).objective
        for given in (problem, problem.replace(network=network))
    )
    assert timetable < 0.9 * nominal

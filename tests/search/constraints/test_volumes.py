import pytest

import hubroute as hr
from tests import seasons
from tests.search import engines

SLOW = [pytest.param(kind, marks=pytest.mark.slow) for kind in list(seasons.KINDS)[1:]]


@pytest.mark.parametrize("kind", ["loads", *SLOW])
def test_the_proof_alone_equals_brute_force(kind):
    cases = [seasons.solved(seed, kind) for seed in range(30)]
    for problem, optimum in cases:
        engines.assert_the_proof_is_right(problem, 2000, optimum)
    seasons.assert_they_cover([problem for problem, _ in cases], least=2)


@pytest.mark.parametrize("kind", ["loads", SLOW[-1]])
def test_the_annealer_alone_equals_brute_force(kind):
    for seed in range(12):
        engines.assert_the_annealer_is_right(seasons.solved(seed, kind)[0], 30, 300)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:With no limit on time")
@pytest.mark.parametrize("kind", ["loads", "transfers"])
def test_the_search_under_a_users_rows_equals_brute_force(kind, search_alone):
    def extend(block):
        block.model.add_constraints(block.cost <= 1e5)

    for seed in range(8):
        problem, optimum = seasons.solved(seed, kind)
        found = hr.solve(problem, extend=extend, method="search", threads=1)
        assert found.objective == pytest.approx(optimum)

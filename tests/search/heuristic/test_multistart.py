from hypothesis import given, settings

from tests import awkward
from tests.search import engines


@settings(max_examples=30)
@given(awkward.problems(salt=2))
def test_heuristic_alone_finds_small_optima_and_times_them_truly(problem):
    engines.assert_the_annealer_is_right(problem, rounds=12, steps=600)

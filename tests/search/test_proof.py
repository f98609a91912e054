from hypothesis import given, settings

from tests import awkward
from tests.search import engines


@settings(max_examples=200)
@given(awkward.problems(salt=1))
def test_proof_alone_equals_brute_force_though_paused_often(problem):
    engines.assert_the_proof_is_right(problem, work_between_pauses=150)

import pytest

from tests import hauls
from tests.search.engines import assert_the_annealer_is_right, assert_the_proof_is_right

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:With no limit on time")]


@pytest.mark.parametrize("reroute", [True, False])
@pytest.mark.parametrize("transfers", [False, True])
def test_the_proof_and_the_annealer_each_equal_brute_force(transfers, reroute):
    kinds = {"transfers": transfers, "reroute": reroute, "nodes": (3, 4)}
    cases = [hauls.solved(seed, **kinds) for seed in range(24)]
    for seed, (problem, optimum) in enumerate(cases):
        assert_the_proof_is_right(problem, [3, 10**6][seed % 2], optimum)
        if seed % 2:
            assert_the_annealer_is_right(problem, 20, 600)
    hauls.assert_they_cover([problem for problem, _ in cases], least=1)


def test_the_proof_alone_sends_thin_lanes_by_the_middle():
    assert_the_proof_is_right(hauls.star(), 10**6, 81)

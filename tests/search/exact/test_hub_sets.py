import numpy as np
from hypothesis import given, settings

import hubroute as hr
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import awkward
from tests.conftest import scattered
from tests.search import engines


@settings(max_examples=50)
@given(awkward.problems(salt=1))
def test_proof_alone_equals_brute_force_though_paused_often(problem):
    engines.assert_the_proof_is_right(problem, work_between_pauses=150)


def share_after_two_runs(problem):
    instance = Instance(problem)
    with Serial() as workers:
        proof, root_bounds = BranchAndBound(instance, workers, float), np.zeros(1)
        for _ in range(2):
            proof.run(None, root_bounds, 2_000_000)
        assert not proof.finished
        return proof.share()


def test_one_hub_set_is_no_reason_to_keep_proving_long_routes():
    assert share_after_two_runs(hr.Problem(scattered(100), 1, 3, fixed_hubs=[0])) == 0
    assert share_after_two_runs(hr.Problem(scattered(28), 1, 2, fixed_hubs=[0])) > 1

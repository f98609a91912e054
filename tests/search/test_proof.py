import math

import numpy as np
import pytest
from hypothesis import given, settings

from hubroute.search.crew import Alone
from hubroute.search.instance import Instance
from hubroute.search.proof import Proof
from tests import awkward, brute


@settings(max_examples=200)
@given(awkward.problems(salt=1))
def test_proof_alone_equals_brute_force_though_paused_often(problem):
    instance, best = Instance(problem), None
    proof = Proof(instance, Alone(), 1 - 1e-10)
    while not proof.finished:
        found = proof.run(best, np.zeros(instance.days), 150)
        best = min(filter(None, [best, *found]), key=lambda draft: draft.objective, default=None)
    assert (best.objective if best else math.inf) == pytest.approx(brute.optimum(problem))

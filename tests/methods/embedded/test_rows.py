import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubroute.methods.embedded.rows import one_row, tightened

IS_BINARY, UPPER = np.array([True, True, True, False]), np.array([1.0, 1, 1, 9])


def tighter(weights, constant):
    return tightened(one_row(np.array(weights, float), constant), 0 * UPPER, UPPER, IS_BINARY)


def test_a_big_m_comes_down_to_the_range_of_the_rest():
    row = tighter([1e12, 0, 0, 1], -1e12 - 4)
    assert (*row.matrix.toarray()[0], *row.constant) == pytest.approx([5, 0, 0, 1, -9])


@given(st.integers(0, 2**32))
def test_the_same_points_keep_the_row(seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(-3, 4, 4) * 10 ** np.r_[rng.choice([0, 0, 6, 12], 3), 0]
    constant = rng.integers(-9, 9) + Fraction(1, 2) - int(weights[:3] @ rng.integers(0, 2, 3))
    row = tighter(weights, float(constant))
    for point in itertools.product((0, 1), (0, 1), (0, 1), range(10)):
        assert (row.at(np.array(point)) <= 0).all() == (int(weights @ point) + constant <= 0)

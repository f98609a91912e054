import numpy as np
import pytest

from hubroute.core.design.design import UNROUTED, Design

TWO_DAYS = Design([[1, 1, 0, 3, 3], [1, 1, 4, 3, 3]])


def test_it_knows_its_hubs_and_routes():
    assert TWO_DAYS.hubs.tolist() == [1, 3]
    assert TWO_DAYS.paths(0) == [[2, 0, 1], [4, 3]]
    assert TWO_DAYS.paths(1) == [[0, 1], [2, 4, 3]]


def test_days_are_taken_held_and_joined():
    assert Design.joined([TWO_DAYS.on(0), TWO_DAYS.on(1)]) == TWO_DAYS
    assert TWO_DAYS.held(2, day=1) == TWO_DAYS.with_days([0], TWO_DAYS.on(1)) != TWO_DAYS


def test_a_hub_changes_places_with_a_stop():
    assert TWO_DAYS.swapped([1], [2]).paths(0) == [[1, 0, 2], [4, 3]]


def test_it_cannot_be_changed():
    successor = np.array([[0, UNROUTED]])
    design = Design(successor)
    successor[0, 1] = 0
    assert design == Design.unrouted(np.array([0]), 2)
    with pytest.raises(ValueError, match="read-only"):
        design.successor[0, 1] = 0

import linopy
import numpy as np
import pytest

from hubroute.backends.check import checked
from hubroute.backends.program import as_program
from hubroute.backends.scaling import sizes_of


@pytest.mark.parametrize(("weight", "side", "switch"), [(1e9, 1e9 + 155, 1), (-1e12, 155, 0)])
def test_a_big_m_excuses_no_excess(weight, side, switch):
    model = linopy.Model()
    time, is_on = model.add_variables(0, name="time"), model.add_variables(binary=True)
    model.add_constraints(time + weight * is_on <= side)
    model.add_objective(1 * time)
    program = as_program(model)[0]
    faults = [
        checked(program, sizes_of(program), np.array([t, switch]))[1] for t in (155.00001, 156)
    ]
    assert faults[0] is None
    assert (faults[1].kind, faults[1].amount) == ("row", pytest.approx(1))

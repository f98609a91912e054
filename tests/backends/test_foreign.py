import linopy
import pytest

import hubroute as hr
from hubroute.backends.foreign import fault_in, outer_program


def logical():
    model = linopy.Model()
    x = model.add_variables(0, 5, coords=[("step", [1, 2, 3])], name="x")
    model.add_sos_constraints(x, 1, "step")
    y = model.add_variables(2, 5, name="y", semi_continuous=True)
    on = model.add_variables(name="on", binary=True)
    model.add_indicator_constraints(on, 1, 1 * y <= 3, name="curb")
    model.add_constraints(x.sum() + y <= 9, name="room")
    model.add_objective(x.sum() + 2 * y + 4 * on, sense="max")
    return model


@pytest.mark.parametrize("solver", ["gurobi"], indirect=True)
def test_logical_parts_are_solved_and_checked(solver):
    model = logical()
    assert hr.solve_model(model, solver).objective == pytest.approx(15)
    for name, wrong, words in (
        ("y", 1.0, "between 0 and its lower bound"),
        ("y", 3.5, "indicator row curb"),
        ("y", 4.5, "row room is broken by 0.5"),
        ("x", 1.0, "ordered set x"),
    ):
        right = model[name].solution
        model[name].solution = 0 * right + wrong
        assert words in fault_in(model, *outer_program(model))
        model[name].solution = right

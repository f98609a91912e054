"""Each use of linopy's internals, pinned so that an upgrade which changes it fails here."""

import gc
import weakref

import linopy
import numpy as np
import pytest

import hubroute as hr
from hubroute.backends.program import as_program
from hubroute.model.block import blocks_in
from hubroute.model.digest import digest
from tests.backends.samples import knapsack


@pytest.mark.parametrize("freeze", [False, True])
def test_arrays_come_in_the_users_units_and_label_order(freeze):
    model = linopy.Model()
    x = model.add_variables(1, 5, [("i", [7, 8, 9])], "x", mask=[True, False, True], scaling=4)
    y = model.add_variables(0, 3, name="y", integer=True)
    model.add_constraints(2 * x.sel(i=[9]) + 3 * y <= 6, name="row", scaling=8, freeze=freeze)
    model.add_objective(5 * y + x.sel(i=7), sense="max", scaling=2)
    program, names = as_program(model)
    assert program.rows.toarray().tolist() == [[0, 2, 3]]
    assert (program.cost.tolist(), program.upper.tolist()) == ([-1, 0, -5], [5, 5, 3])
    assert (program.row_upper.tolist(), program.labels.tolist()) == ([6], [0, 2, 3])
    assert (names.row(0), names.column(1)) == ("row[9]", "x[9]")


def test_a_result_is_assigned_and_forgotten_as_linopy_would():
    outcome = hr.solve_model(model := knapsack())
    assert model.solver.solver_model is outcome
    assert model.objective._value == model.objective.value == 11


def test_blocks_live_and_die_with_their_model(cab6):
    model = linopy.Model()
    block = weakref.ref(hr.add_to_model(model, hr.Problem(cab6, 2)))
    assert blocks_in(model) == [block()]
    assert not blocks_in(model.copy())
    del model
    gc.collect()
    assert block() is None


def test_rows_built_from_raw_data_equal_ordinary_ones_and_edits_show(cab6):
    block = hr.add_to_model(model := linopy.Model(), hr.Problem(cab6, 2))
    own, usual = (
        model.constraints["hubroute_hub_count"],
        model.add_constraints(block.hub.sum() == 2),
    )
    for part in ("vars", "coeffs", "sign", "rhs"):
        np.testing.assert_array_equal(own.data[part], usual.data[part])
    assert {"labels", "vars", "coeffs", "sign", "rhs"} <= set(own.to_polars().columns)
    before = digest(own)
    own.update(rhs=3)
    assert digest(own) != before

import pickle

import linopy
import pytest

import hubroute as hr
from hubroute.model.column_roles import edited_part


def with_a_capacity(problem):
    model = linopy.Model()
    model.add_variables(0, 1, name="mine")
    block = hr.add_to_model(model, problem, "vans")
    model.add_constraints(block.allocation.sum("node") <= 4)
    model.add_objective(block.objective)
    return model


def through_a_file(model, folder):
    model.to_netcdf(folder / "model.nc")
    return linopy.read_netcdf(folder / "model.nc")


def pickled(model, _=None):
    return pickle.loads(pickle.dumps(model))


@pytest.mark.slow
def test_a_solved_model_pickles_with_its_block(cab6):
    model = with_a_capacity(hr.Problem(cab6, 2))
    hr.solve_model(model)
    (block,) = hr.blocks_of(model)
    twin_model, twin = pickled((model, block))
    assert hr.blocks_of(twin_model) == (twin,)
    assert twin.solution().routes() == block.solution().routes()


@pytest.mark.slow
@pytest.mark.parametrize("copy", [lambda model, _: model.copy(), through_a_file, pickled])
@pytest.mark.parametrize("routes", ["open", "closed"])
def test_a_copy_keeps_its_block(cab10, copy, routes, tmp_path, search_alone):
    problem = hr.Problem(cab10, 3, 1, 0.8, routes=routes, stop_time=5, demand=1)
    model = copy(copy(with_a_capacity(problem), tmp_path), tmp_path)
    assert hr.solve_model(model).method == "search"
    (block,) = hr.blocks_of(model)
    assert (block.name, block.model) == ("vans", model)
    assert block.solution().objective == hr.solve(problem.replace(hub_capacity=4)).objective
    assert block.hub_drive_time.name in model.variables  # It can still grow.


def test_rows_that_were_edited_before_the_copy_are_noticed(cab10):
    model = with_a_capacity(hr.Problem(cab10, 3))
    model.constraints["vans_hub_count"].update(rhs=4)
    with pytest.raises(hr.InputError, match="vans_hub_count"):
        hr.solve_model(model.copy(), method="search")


def test_a_block_that_cannot_be_recovered_is_named(cab10):
    model = with_a_capacity(hr.Problem(cab10, 3)).copy()
    model.parameters = {}
    with pytest.warns(hr.HubrouteWarning, match="'vans' cannot be recovered"):
        assert hr.blocks_of(model) == ()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cab25", "turkey81"])
def test_a_file_leaves_large_sums_of_floats_unchanged(name, tmp_path):
    model = through_a_file(with_a_capacity(hr.Problem(hr.datasets.load(name), 3)), tmp_path)
    (block,) = hr.blocks_of(model)
    assert edited_part(block) is None


def test_linopys_own_solve_is_no_edit(cab6):
    model = with_a_capacity(hr.Problem(cab6, 2))
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_missings()
    assert edited_part(*hr.blocks_of(model)) is None


def test_the_smallest_edit_is_noticed(cab10):
    model = with_a_capacity(hr.Problem(cab10, 3))
    rows = model.constraints["vans_any_node"]
    rows.update(coeffs=rows.coeffs * (1 + 1e-15))
    assert edited_part(*hr.blocks_of(model)) == "vans_any_node"

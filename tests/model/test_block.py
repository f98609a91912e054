import linopy
import pytest

import hubroute as hr


def test_the_block_has_the_promised_dimensions(cab6):
    model = linopy.Model()
    block = hr.add_to_model(model, hr.Problem(cab6, 2), formulation="vehicle")
    assert block.hub.dims == ("node",)
    assert block.radius.dims == ("scenario", "node")
    assert block.worst_time.dims == block.drive_time.dims == ("scenario",)
    assert block.arc.dims == ("scenario", "origin", "destination")
    assert block.vehicle_arc.dims == ("scenario", "vehicle", "origin", "destination")
    assert block.visit.dims == ("scenario", "vehicle", "node")
    assert "hubroute_symmetry" in model.constraints
    with pytest.raises(hr.NoSolutionError, match="not solved yet"):
        block.solution()
    before = model.nvars
    with pytest.raises(hr.InputError, match="another name"):
        hr.add_to_model(model, block.problem)
    assert model.nvars == before
    hr.add_to_model(model, block.problem, "loose", "vehicle", symmetry_breaking=False)
    assert "loose_symmetry" not in model.constraints


def test_binaries_that_are_nearly_whole_are_read_as_whole(cab6):
    model = linopy.Model()
    block = hr.add_to_model(model, hr.Problem(cab6, 3))
    model.add_objective(block.objective)
    hr.solve_model(model)
    exact = block.solution().routes()
    for variable in (block.hub, block.arc):
        variable.solution = variable.solution.clip(1e-9, 0.999999)
    assert block.solution().routes() == exact

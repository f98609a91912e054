import gzip
import itertools
from pathlib import Path

import linopy
import numpy as np
import pytest

import hubroute as hr
from hubroute.model.column_roles import edited_part
from hubroute.model.truck_steps import smallest_fill
from tests import brute
from tests.conftest import scattered

WHOLE = np.random.default_rng(1).choice([0, 0, 2, 4], (5, 5))
LOADS = {
    "no flows": {},
    "some pairs": {"flows": np.eye(5, k=1) * [0, 1, 0, 0, 1]},
    "exactly full": {"flows": WHOLE, "truck_capacity": 2},
    "thirds": {"demand": 1, "flows": "proportional", "truck_capacity": 0.75},
    "any amounts": {"flows": WHOLE * np.pi ** np.arange(5), "truck_capacity": 50},
}


def best_with_a_price_on_trucks(problem, price):
    times = problem.network.values[0]
    plans = itertools.chain(*(brute.plans(problem, hubs) for hubs in brute.hub_sets(problem)))
    return min(
        brute.worst_time(problem, times, plan) + price * sum(brute.trucks(problem, plan).values())
        for plan in plans
    )


def with_energy_for_trucks(problem, price):
    model = linopy.Model()
    block = hr.add_to_model(model, problem)
    energy = model.add_variables(0, name="energy")
    model.add_constraints(energy - 2 * block.trucks.sum() == 0)
    model.add_objective(block.objective + price / 2 * energy)
    return model, block


@pytest.mark.slow
@pytest.mark.parametrize("loads", LOADS)
@pytest.mark.parametrize(("method", "price"), [("milp", -90), ("search", -90), ("search", 90)])
def test_trucks_are_exact_whatever_their_price(loads, method, price, search_alone):
    problem = hr.Problem(scattered(5), 2, **LOADS[loads])
    model, block = with_energy_for_trucks(problem, price)
    outcome = hr.solve_model(model, method=method)
    assert (outcome.status, outcome.method) == ("optimal", method)
    assert outcome.objective == pytest.approx(best_with_a_price_on_trucks(problem, price))
    assert block.trucks.solution.sum() == block.solution().trucks.sum()


@pytest.mark.slow
def test_every_solver_finds_no_spare_truck(solver):
    problem = hr.Problem(scattered(4), 2, flows=WHOLE[:4, :4], truck_capacity=2)
    model, _ = with_energy_for_trucks(problem, -90)
    outcome = hr.solve_model(model, solver, method="milp")
    assert outcome.objective == pytest.approx(best_with_a_price_on_trucks(problem, -90))


def test_a_model_saved_with_one_sided_trucks_gains_the_rows_that_it_lacks(tmp_path):
    packed = Path(__file__).parents[1] / "saved/model_recipe1.nc.gz"
    (tmp_path / "model.nc").write_bytes(gzip.decompress(packed.read_bytes()))
    model = linopy.read_netcdf(tmp_path / "model.nc")
    (block,) = hr.blocks_of(model)
    assert edited_part(block) is None
    outcome = hr.solve_model(model, method="milp")
    assert outcome.objective == pytest.approx(best_with_a_price_on_trucks(block.problem, -90))


@pytest.mark.parametrize(
    ("loads", "fill"), [([2, 5], 1), ([1 / 3, 0.5], 1 / 6), ([np.pi], 0), ([1e-13], 0)]
)
def test_the_smallest_fill_is_the_common_step_of_the_loads(loads, fill):
    assert smallest_fill(np.array(loads)) == fill

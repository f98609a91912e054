"""Size a fleet of electric vans and its chargers for three volumes, on a stochastic PyPSA network.

The grid's scenarios are the volumes. Hubs, vans and chargers are bought once. Routes, trucks and
power follow each scenario. Needs PyPSA. Parcels, prices and the grid are made up. Give a number of
seconds for a longer search.
"""

import logging
import sys

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

import hubroute as hr

NETWORK = hr.datasets.load("turkey16")
TOWNS = NETWORK.nodes
WEEKS = pd.Series({"summer": 8, "usual": 38, "peak": 6}).rename_axis("scenario")
LEVEL = xr.DataArray([0.8, 1.0, 1.5], [WEEKS.index])
PARCELS = xr.DataArray(np.random.default_rng(0).integers(30, 130, len(TOWNS)), [TOWNS])
PROBLEM = hr.Problem(
    NETWORK,
    hubs=range(2, 6),
    vehicles="any",
    demand=LEVEL * PARCELS,
    weights=WEEKS,
    capacity=250,
    max_route_time=540,
    costs=hr.Costs(hub=400, vehicle=60, minute=0.3),  # A van that runs needs a driver.
    minimize="cost",
)
LEASE, KW_A_VAN, KWH_A_MINUTE, HOURS_OF_CHARGING = 45, 50, 0.2, 6
CHARGERS = [f"{town} chargers" for town in TOWNS]
BATTERIES = [f"{town} batteries" for town in TOWNS]


def make_grid():
    """One night, in kW. The peak falls in winter, when gas is dearer."""
    grid = pypsa.Network()
    depots = [f"{town} depot" for town in TOWNS]
    grid.snapshot_weightings.loc[:, :] = HOURS_OF_CHARGING
    grid.add("Carrier", "AC")
    grid.add("Bus", ["grid", *depots], carrier="AC")
    grid.add("Generator", "wind", bus="grid", p_nom=100, marginal_cost=0.03)
    grid.add("Generator", "gas", bus="grid", p_nom=5000, marginal_cost=0.2)
    building = {"p_nom_extendable": True, "capital_cost": 0.4}
    grid.add("Link", CHARGERS, bus0="grid", bus1=depots, carrier="AC", **building)
    grid.add("Generator", BATTERIES, bus=depots, p_nom=5000, sign=-1)
    grid.set_scenarios(WEEKS / WEEKS.sum())
    grid.generators.loc[("peak", "gas"), "marginal_cost"] = 0.35
    return grid


def add_parcels(grid):
    model = grid.optimize.create_model(include_objective_constant=False)
    block = hr.add_to_model(model, PROBLEM, name="parcels")
    fleet = model.add_variables(0, coords=[TOWNS], name="fleet")
    built = model["Link-p_nom"].sel(name=xr.DataArray(CHARGERS, [TOWNS]))
    drawn = model["Generator-p"].sel(name=xr.DataArray(BATTERIES, [TOWNS]))
    minutes = block.van_drive_time.sum("van_type")
    model.add_constraints(fleet - block.vans.sum("van_type") >= 0, name="vans_in_every_scenario")
    model.add_constraints(built - KW_A_VAN * fleet >= 0, name="a_charger_for_each_van")
    model.add_constraints(HOURS_OF_CHARGING * drawn - KWH_A_MINUTE * minutes >= 0, name="energy")
    model.objective = model.objective.expression + LEASE * fleet.sum() + block.objective
    return block


def main(seconds):
    logging.disable(logging.WARNING)  # PyPSA lists every variable that is not its own.
    grid = make_grid()
    block = add_parcels(grid)
    outcome = hr.solve_model(grid.model, time_limit=seconds)
    plan = block.solution()
    running = pd.DataFrame({week: plan.vans(week)["hub"].value_counts() for week in WEEKS.index})
    table = running.fillna(0).astype(int)
    built = grid.model["Link-p_nom"].solution.to_series()[CHARGERS].set_axis(TOWNS)
    table["fleet"] = grid.model["fleet"].solution.to_series().round()
    table["chargers kW"] = built.round()
    print(table.to_string())
    print(f"A night costs {outcome.objective:,.0f} on average, with vans, chargers and power.")

    assert running["peak"].sum() > running["summer"].sum()
    assert np.allclose(table["fleet"], running.max(axis=1))
    assert np.allclose(table["chargers kW"], KW_A_VAN * table["fleet"])


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 10)

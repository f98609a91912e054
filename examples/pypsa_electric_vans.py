"""Diesel or electric vans for 81 provinces, with chargers that a PyPSA grid must build and feed.

Needs PyPSA. Parcels, prices and the grid are made up. Give a number of seconds for a longer search.
"""

import logging
import sys

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

import hubroute as hr

NETWORK = hr.datasets.load("turkey81")
TOWNS = NETWORK.nodes
RANDOM = np.random.default_rng(0)
# A battery lasts for four hours of driving, and is charged again while the parcels are sorted.
ELECTRIC = hr.Vehicle("electric", capacity=200, cost=110, minute_cost=0.3, max_route_time=240)
DIESEL = hr.Vehicle("diesel", capacity=300, cost=90, minute_cost=0.55)
PROBLEM = hr.Problem(
    NETWORK,
    hubs=range(4, 13),
    vehicles="any",
    demand=RANDOM.integers(20, 120, len(TOWNS)),
    van_types=[ELECTRIC, DIESEL],
    max_route_time=540,
    costs=hr.Costs(hub=600),
    minimize="cost",
)
KW_A_VAN, KWH_A_MINUTE, HOURS_OF_CHARGING = 50, 0.35, 6
FEEDER_KW = pd.Series(RANDOM.choice([0, 100, 200], len(TOWNS), p=[0.4, 0.3, 0.3]), TOWNS)
CHARGERS = [f"{town} chargers" for town in TOWNS]
BATTERIES = [f"{town} batteries" for town in TOWNS]


def make_grid():
    """One night, in kW. A town's feeder limits the chargers that can be built there."""
    grid = pypsa.Network()
    depots = [f"{town} depot" for town in TOWNS]
    grid.snapshot_weightings.loc[:, :] = HOURS_OF_CHARGING
    grid.add("Carrier", "AC")
    grid.add("Bus", ["grid", *depots], carrier="AC")
    grid.add("Generator", "wind", bus="grid", p_nom=120, marginal_cost=0.03)
    grid.add("Generator", "gas", bus="grid", p_nom=5000, marginal_cost=0.2)
    building = {"p_nom_extendable": True, "p_nom_max": FEEDER_KW.to_numpy(), "capital_cost": 0.2}
    grid.add("Link", CHARGERS, bus0="grid", bus1=depots, carrier="AC", **building)
    grid.add("Generator", BATTERIES, bus=depots, p_nom=5000, sign=-1)
    return grid


def add_parcels(grid):
    model = grid.optimize.create_model(include_objective_constant=False)
    block = hr.add_to_model(model, PROBLEM, name="parcels")
    built = model["Link-p_nom"].sel(name=xr.DataArray(CHARGERS, [TOWNS]))
    drawn = model["Generator-p"].sel(name=xr.DataArray(BATTERIES, [TOWNS]))
    vans = block.vans.sel(van_type="electric").sum("scenario")
    minutes = block.van_drive_time.sel(van_type="electric").sum("scenario")
    model.add_constraints(built - KW_A_VAN * vans >= 0, name="a_charger_for_each_van")
    model.add_constraints(HOURS_OF_CHARGING * drawn - KWH_A_MINUTE * minutes >= 0, name="energy")
    model.objective = model.objective.expression + block.objective
    return block


def main(seconds):
    logging.disable(logging.WARNING)  # PyPSA lists every variable that is not its own.
    grid = make_grid()
    block = add_parcels(grid)
    outcome = hr.solve_model(grid.model, time_limit=seconds)
    vans = block.solution().vans()
    built = grid.model["Link-p_nom"].solution.to_series()[CHARGERS].set_axis(TOWNS)
    fleet = pd.crosstab(vans["hub"], vans["type"])
    fleet["feeder kW"] = FEEDER_KW
    fleet["chargers kW"] = built.round()
    print(fleet.to_string())
    print(f"A night costs {outcome.objective:,.0f}, chargers and power included.")

    electric = vans[vans["type"] == "electric"]
    assert 0 < len(electric) < len(vans)
    assert electric["minutes"].max() <= 2 * ELECTRIC.max_route_time + 1e-6
    assert np.allclose(fleet["chargers kW"], KW_A_VAN * fleet["electric"])
    assert (fleet["chargers kW"] <= fleet["feeder kW"]).all()


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 12)

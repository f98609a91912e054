"""Six hubs charge a fleet from an 81-bus grid, and congestion moves them. Needs PyPSA.

The grid is made up. Give a number of seconds to search for longer.
"""

import logging
import sys

import numpy as np
import pypsa
import xarray as xr
from matplotlib.figure import Figure
from scipy.spatial import Delaunay

import hubroute as hr

PROBLEM = hr.Problem(hr.datasets.load("turkey81"), hubs=6, vehicles=2, alpha=0.9)
TOWNS, PLACES = PROBLEM.network.nodes, PROBLEM.network.coordinates[["lon", "lat"]].to_numpy()
CHARGERS = [f"{town} charger" for town in TOWNS]
MW_A_HUB, MW_A_MINUTE_DRIVEN, WORTH_OF_A_MINUTE = 30, 0.04, 40


def make_grid(line_mw=90, seed=0, hours=1):
    """Twelve cheap plants, a dear backup in each town, and lines between neighbours."""
    rng, grid, towns = np.random.default_rng(seed), pypsa.Network(), list(TOWNS)
    grid.set_snapshots(range(hours))
    grid.snapshot_weightings["objective"] = 1 / hours
    grid.add("Carrier", "AC")
    grid.add("Bus", towns, x=PLACES[:, 0], y=PLACES[:, 1], carrier="AC")
    sides = Delaunay(PLACES).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    ends = np.unique(np.sort(sides), axis=0)
    length = np.hypot(*(PLACES[ends[:, 0]] - PLACES[ends[:, 1]]).T)
    ends, length = ends[length < 1.9], length[length < 1.9]
    first, second = (list(TOWNS[end]) for end in ends.T)
    lines = [f"{a}-{b}" for a, b in zip(first, second, strict=True)]
    grid.add("Line", lines, bus0=first, bus1=second, x=length, r=0.01, s_nom=line_mw, carrier="AC")
    daily = 1 + 0.25 * np.sin(2 * np.pi * np.arange(hours) / 24)
    grid.add("Load", towns, bus=towns, p_set=np.outer(daily, rng.uniform(15, 55, len(towns))))
    sites, costs = list(rng.choice(towns, 12, replace=False)), rng.uniform(15, 60, 12)
    grid.add("Generator", sites, suffix=" plant", bus=sites, p_nom=450, marginal_cost=costs)
    grid.add("Generator", towns, suffix=" backup", bus=towns, p_nom=500, marginal_cost=250)
    grid.add("Generator", CHARGERS, bus=towns, p_nom=500, sign=-1)
    if hours > 1:
        stores = list(rng.choice(towns, 15, replace=False))
        options = {"p_nom": 30, "max_hours": 4, "cyclic_state_of_charge": True}
        grid.add("StorageUnit", stores, suffix=" battery", bus=stores, **options)
    return grid


def add_parcels(grid):
    model = grid.optimize.create_model(include_objective_constant=False)
    block = hr.add_to_model(model, PROBLEM, name="parcels")
    charging = model["Generator-p"].sel(name=xr.DataArray(CHARGERS, [TOWNS]))
    drawn = MW_A_HUB * block.hub + MW_A_MINUTE_DRIVEN * block.hub_drive_time.sum("scenario")
    model.add_constraints(charging - drawn == 0, name="charging")
    model.objective = model.objective.expression + WORTH_OF_A_MINUTE * block.objective
    return block


def plan_together(grid, seconds):
    block = add_parcels(grid)
    outcome = hr.solve_model(grid.model, time_limit=seconds, duals=True)
    grid.optimize.assign_solution()
    grid.optimize.assign_duals()
    grid.optimize.post_processing()
    return block.solution(), outcome.objective


def draw_of(design):
    """By town, the MW that a design's charging takes."""
    times, drawn = PROBLEM.network.values[0], np.zeros(len(TOWNS))
    drawn[TOWNS.get_indexer(design.hubs)] = MW_A_HUB
    for route in map(TOWNS.get_indexer, design.routes()):
        drawn[route[-1]] += MW_A_MINUTE_DRIVEN * times[route[:-1], route[1:]].sum()
    return drawn


def plan_roads_first(grid, seconds):
    design = hr.solve(PROBLEM, time_limit=seconds)
    grid.generators.loc[CHARGERS, ["p_nom", "p_min_pu"]] = np.c_[draw_of(design), np.ones(81)]
    grid.optimize(include_objective_constant=False, log_to_console=False)
    return design, grid.objective + WORTH_OF_A_MINUTE * design.objective


def main(seconds):
    logging.disable(logging.WARNING)  # PyPSA lists every variable that is not its own.
    figure, totals = Figure(figsize=(8, 7.5), layout="constrained"), []
    plans = {"Roads first": (plan_roads_first, seconds / 4), "Together": (plan_together, seconds)}
    for ax, (title, (plan, limit)) in zip(figure.subplots(2), plans.items(), strict=True):
        design, total = plan(grid := make_grid(), limit)
        prices = grid.buses_t.marginal_price.iloc[0][TOWNS]
        totals.append(total)
        print(f"{title}: {total:,.0f} in all, {design.objective:.0f} min, hubs {design.hubs}")
        for route in map(TOWNS.get_indexer, design.routes()):
            ax.plot(*PLACES[route].T, color="0.6", linewidth=1, zorder=1)
        dots = ax.scatter(*PLACES.T, c=prices, cmap="YlOrRd", vmin=0, vmax=260, edgecolor="0.4")
        ax.scatter(*PLACES[TOWNS.get_indexer(design.hubs)].T, s=220, fc="none", ec="k", marker="s")
        ax.set(title=f"{title}: {design.objective:.0f} min, total {total:,.0f}", aspect=1.29)
        ax.set_axis_off()
    figure.colorbar(dots, ax=figure.axes, label="Price of a MWh. Squares are hubs.", shrink=0.6)
    figure.savefig("charging.png", dpi=110)
    assert np.allclose(grid.generators_t.p.iloc[0][CHARGERS], draw_of(design), atol=1e-4)
    assert totals[1] < totals[0]


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 12)

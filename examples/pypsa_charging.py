"""Hubs charge an electric fleet from the grid, and a congested line moves one. Needs PyPSA."""

import pandas as pd
import pypsa
import xarray as xr

import hubroute as hr

roads = hr.datasets.load("cab10")
problem = hr.Problem(roads.select(roads.nodes[:6]), hubs=2, vehicles=2, alpha=0.8)
cities = list(problem.network.nodes)
CHARGING_MW, TOWN_MW, WORTH_OF_A_MINUTE = 20, 50, 10


def make_grid(line_limits):
    """One plant, with a line to each city, which has its own load and a possible charger."""
    grid = pypsa.Network()
    grid.add("Carrier", "AC")
    grid.add("Bus", ["plant", *cities])
    grid.add("Generator", "plant", bus="plant", p_nom=1000, marginal_cost=30)
    grid.add("Line", cities, bus0="plant", bus1=cities, x=0.1, r=0.01, s_nom=line_limits)
    grid.add("Load", cities, bus=cities, p_set=TOWN_MW)
    grid.add("Generator", cities, bus=cities, p_nom=CHARGING_MW, sign=-1)
    return grid


def solve_together(grid):
    blocks = []

    def add_parcels(grid, snapshots):
        model = grid.model
        block = hr.add_to_model(model, problem, name="parcels")
        charging = model["Generator-p"].sel(name=xr.DataArray(cities, [problem.network.nodes]))
        model.add_constraints(charging == CHARGING_MW * block.hub, name="charging")
        model.objective = model.objective.expression + WORTH_OF_A_MINUTE * block.objective
        blocks.append(block)

    grid.optimize(
        solver_name="highs",
        extra_functionality=add_parcels,
        include_objective_constant=False,
        log_to_console=False,
    )
    return blocks[0].solution()


limits = pd.Series(100.0, cities)
free = solve_together(make_grid(limits))
limits[free.hubs[0]] = TOWN_MW + CHARGING_MW / 2
congested = solve_together(grid := make_grid(limits))

print(f"With a strong grid: {free.hubs}, {free.objective:.0f} min")
print(f"With a weak line to {free.hubs[0]}: {congested.hubs}, {congested.objective:.0f} min")
flows = grid.lines_t.p0.iloc[0]
assert free.hubs == hr.solve(problem).hubs
assert free.hubs[0] not in congested.hubs
assert set(flows.index[flows > TOWN_MW + 1]) == set(congested.hubs)
assert abs(grid.objective - 30 * flows.sum() - WORTH_OF_A_MINUTE * congested.objective) < 0.1

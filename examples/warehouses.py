"""Hubs hold stock for the towns that they serve, and three factories supply it. Made-up prices."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

import hubroute as hr

network = hr.datasets.load("turkey81")
problem = hr.Problem(network, hubs=6, vehicles=2, alpha=0.9)
hubs = network.nodes.rename("hub")
factories = pd.Index(network.nodes[[15, 26, 41]], name="factory")
pallets = xr.DataArray(np.random.default_rng(0).integers(2, 20, 81), [network.nodes])
haulage = xr.DataArray(0.02 * network.values[0, [15, 26, 41]], [factories, hubs])
SHELF, RENT_A_BAY, WORTH_OF_A_MINUTE = 60, 120, 5

model = linopy.Model()
block = hr.add_to_model(model, problem)
supply = model.add_variables(0, coords=[factories, hubs], name="supply")
bays = model.add_variables(0, 4, [hubs], name="bays", integer=True)
stock = (pallets * block.allocation).sum(["scenario", "node"])
model.add_constraints(supply.sum("factory") - stock == 0, name="stock")
model.add_constraints(supply.sum("factory") - SHELF * bays <= 0, name="shelves")
model.add_constraints(supply.sum("hub") <= 0.4 * pallets.sum().item(), name="output")
cost = (haulage * supply).sum() + RENT_A_BAY * bays.sum()
model.add_objective(cost + WORTH_OF_A_MINUTE * block.objective)

outcome = hr.solve_model(model, time_limit=8)
design, held = block.solution(), supply.solution.sum("factory").to_series()
print(f"{outcome.objective:,.0f} in all; the slowest delivery takes {design.objective:.0f} min")
print(pd.DataFrame({"pallets": held, "bays": bays.solution.to_series()}).loc[list(design.hubs)])

assert abs(held[list(design.hubs)].sum() - pallets.sum()) < 1e-4
assert held.max() <= 4 * SHELF + 1e-4

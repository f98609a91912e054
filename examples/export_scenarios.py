"""Build a model of 1,000 scenarios, and write it out for a larger machine to solve."""

import linopy

import hubroute as hr

network = hr.datasets.load("cab10").with_delays(0.4, 0.5, scenarios=1000, seed=1)
problem = hr.Problem(network, hubs=3, alpha=0.8)

model = linopy.Model()
block = hr.add_to_model(model, problem, name="parcels")
model.add_constraints(block.hub.sel(node=["Chicago", "Detroit"]).sum() <= 1, name="one_lake_hub")
model.add_objective(block.objective)
model.to_file("parcels.lp", progress=False)  # For any solver.
model.to_netcdf("parcels.nc")  # For linopy, with its labels.

elsewhere = linopy.read_netcdf("parcels.nc")
print(f"Wrote {elsewhere.nvars:,} variables and {elsewhere.ncons:,} rows.")
assert elsewhere.variables["parcels_arc"].shape == (1000, 10, 10)
assert (elsewhere.nvars, elsewhere.ncons) == (model.nvars, model.ncons)

"""The single-allocation p-hub median (O'Kelly, 1987), as an objective of your own.

Name an AP file from OR-Library to solve that; by default the flows are made up.
"""

import sys

import numpy as np
import xarray as xr

import hubroute as hr

if sys.argv[1:]:
    network = hr.read_network(sys.argv[1])
    flows, scale = hr.read_flows(sys.argv[1], network).to_numpy(), 1000
else:
    network, scale = hr.datasets.load("cab25"), 1
    flows = np.random.default_rng(0).integers(0, 20, (25, 25))
distance = network.times.isel(scenario=0, drop=True) / scale
# Collection costs 3 for each unit and distance, transfer 0.75, and distribution 2.
weight = xr.DataArray(3 * flows.sum(axis=1) + 2 * flows.sum(axis=0), [network.nodes])
to_and_from_hub = weight * distance.rename(origin="node", destination="hub")


def median(block):
    cost = (to_and_from_hub * block.allocation).sum() + (0.75 * distance * block.hub_flow).sum()
    block.model.add_objective(cost)


problem = hr.Problem(network, hubs=4, routes="direct", flows=flows)
solution = hr.solve(problem, extend=median, time_limit=3)
print(f"{solution.model_objective:,.2f} with the hubs {solution.hubs}")

# The same sum, parcel by parcel.
d, nodes = distance.to_numpy(), np.arange(len(flows))
hub = network.nodes.get_indexer(solution.to_dataset()["next_stop"][0].to_numpy())
paths = 3 * d[nodes, hub][:, None] + 0.75 * d[np.ix_(hub, hub)] + 2 * d[hub, nodes]
assert np.isclose((flows * paths).sum(), solution.model_objective)

"""Give the vehicles a capacity."""

import xarray as xr

import hubroute as hr

network = hr.datasets.load("cab10")
network = network.select(network.nodes[:7])
parcels = xr.DataArray([40, 55, 60, 90, 30, 35, 45], [network.nodes])
CAPACITY = 115


def limit_load(block):
    # A hub's own parcels ride no vehicle, so count the nodes that one drives away from.
    picked_up = block.vehicle_arc.sum("destination").rename(origin="node")
    block.model.add_constraints((parcels * picked_up).sum("node") <= CAPACITY, name="capacity")


def heaviest_load(solution):
    return max(int(parcels.sel(node=list(route[:-1])).sum()) for route in solution.routes())


problem = hr.Problem(network, hubs=2, alpha=0.8)
free = hr.solve(problem)
limited = hr.solve(problem, formulation="vehicle", extend=limit_load)
print(limited)
assert heaviest_load(limited) <= CAPACITY < heaviest_load(free)
assert limited.objective > free.objective

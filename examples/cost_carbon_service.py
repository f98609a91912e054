"""Trade hub rents and emissions against the slowest delivery. The prices are made up."""

import numpy as np
import xarray as xr

import hubroute as hr

network = hr.datasets.load("turkey81")
rent = xr.DataArray(np.random.default_rng(0).integers(300, 900, 81), [network.nodes])  # A day.
KG_PER_MINUTE, PRICE_PER_KG = 1.1, 0.2


def daily_cost(block):
    carbon = KG_PER_MINUTE * (block.problem.network.weights * block.drive_time).sum()
    return (rent * block.hub).sum() + PRICE_PER_KG * carbon


problem = hr.Problem(network, hubs=6, vehicles=2, alpha=0.9)
front = hr.study.pareto_front(
    problem, daily_cost, name="daily rent and carbon cost", points=4, time_limit=5
)
print(hr.study.tables(front)["Front"].to_string(index=False))
hr.study.plot(front).savefig("front.png", dpi=150)

assert front.sizes["point"] > 1
assert (front["value"].diff("point") < 0).all()
assert (front["objective"].diff("point") > 0).all()

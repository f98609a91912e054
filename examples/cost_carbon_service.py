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

# A front: each design, audited afresh, is slower and cheaper than the one before.
assert front.sizes["point"] > 1
for point in front["point"].values:
    design = front.sel(point=point)
    after = design["next_stop"].squeeze("scenario").to_series()
    routes = [[first] for first in after.index.difference(after.values)]
    for route in routes:
        while after[route[-1]] != route[-1]:
            route.append(after[route[-1]])
    audited = hr.audit(problem, routes)
    cost = rent[design["hub"]].sum() + PRICE_PER_KG * KG_PER_MINUTE * audited.drive_time.item()
    assert np.allclose([audited.objective, cost], [design["objective"], design["value"]])
assert (front["value"].diff("point") < 0).all()
assert (front["objective"].diff("point") > 0).all()

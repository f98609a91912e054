"""What punctuality costs in Turkey, and what it emits. The volumes and prices are made up.

Give a number of seconds to search each point for longer.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import hubroute as hr

SECONDS = float(sys.argv[1]) if sys.argv[1:] else 3
VAN_KG, TRUCK_KG = 0.4, 1.3  # Of carbon dioxide, for each minute of driving.

network, rng = hr.datasets.load("turkey81"), np.random.default_rng(0)
problem = hr.Problem(
    network, hubs=range(4, 9), vehicles=3, alpha=0.9, idle_vehicles=True, stop_time=10,
    sort_time=45, demand=rng.lognormal(6, 0.8, 81).round(), flows="proportional",
    truck_capacity=1500, due=21 * 60, max_time=32 * 60, minimize="cost",
    costs=hr.Costs(rng.integers(300, 900, 81), 80, 0.3, 0.3, truck=50, truck_minute=0.6),
)  # fmt: skip


def tonnes(plan):
    trucks = plan.trucks.isel(scenario=0)
    links = network.times[0].sel(origin=trucks["origin"], destination=trucks["destination"])
    truck_minutes = problem.alpha * (trucks * links).sum().item()
    return (VAN_KG * 2 * plan.drive_time.item() + TRUCK_KG * truck_minutes) / 1000


# A more punctual plan keeps every lower target too, so each starts from the one before.
plans = []
for target in (0.7, 0.6, 0.45, 0.3, None):
    before = plans[-1] if plans else None
    plans.append(hr.solve(problem.replace(min_on_time=target), time_limit=SECONDS, baseline=before))
    assert plans[-1].on_time.item() >= (target or 0) - 1e-9

shares = [100 * plan.on_time.item() for plan in plans]
costs, carbon = [plan.objective for plan in plans], [tonnes(plan) for plan in plans]
assert costs == sorted(costs, reverse=True)
for plan, share, cost, emitted in zip(plans, shares, costs, carbon, strict=True):
    print(f"{share:5.1f}% on time: {cost:7,.0f}, {emitted:4.1f} t, {len(plan.hubs)} hubs")

figure = Figure((9, 3.6), layout="constrained")
titles = "Cost of a night", "Tonnes of carbon dioxide"
for ax, values, title in zip(figure.subplots(1, 2), (costs, carbon), titles, strict=True):
    ax.plot(shares, values, "o")
    ax.set(title=title, xlabel="Parcels delivered within 21 hours (%)")
    ax.grid(alpha=0.25)
figure.savefig("on_time.png", dpi=130)

"""Plan three periods together, in which demand grows and a hub that opens never closes.

The volumes and prices are made up. Give a number of seconds to search for longer.
"""

import sys
from itertools import pairwise

import linopy
import numpy as np

import hubroute as hr

NETWORK = hr.datasets.load("turkey81")
rng, EAST = np.random.default_rng(0), NETWORK.coordinates["lon"].to_numpy() > 36
COSTS = hr.Costs(rng.integers(300, 900, 81), vehicle=60, minute=0.5)
VOLUME = rng.integers(10, 60, 81)
# The east grows fastest, and the promise tightens. Each period has its hubs and its years.
PERIODS = [
    hr.Problem(
        NETWORK, hubs, 3, 0.9, idle_vehicles=True, demand=VOLUME * growth ** (1 + EAST),
        capacity=400, max_time=promise, costs=COSTS, minimize="cost",
    )
    for hubs, growth, promise in ((3, 1.0, 2200), (5, 1.25, 1700), (7, 1.5, 1450))
]  # fmt: skip
YEARS = 2, 3, 5


def in_turn(seconds):
    """Each period keeps the hubs of the one before."""
    designs = []
    for problem in PERIODS:
        kept = designs[-1].hubs if designs else ()
        designs.append(hr.solve(problem.replace(fixed_hubs=kept), time_limit=seconds / 3))
    return designs


def build():
    model = linopy.Model()
    blocks = [hr.add_to_model(model, problem, f"period{i}") for i, problem in enumerate(PERIODS)]
    for earlier, later in pairwise(blocks):
        model.add_constraints(earlier.hub - later.hub <= 0, name=f"{earlier.name}_hubs_stay")
    model.add_objective(
        sum(years * block.objective for years, block in zip(YEARS, blocks, strict=True))
    )
    return model, blocks


def total(designs):
    return sum(years * design.objective for years, design in zip(YEARS, designs, strict=True))


def main(seconds):
    model, blocks = build()
    hr.solve_model(model, time_limit=seconds)
    together = [block.solution() for block in blocks]
    for title, designs in (("In turn", in_turn(seconds / 3)), ("Together", together)):
        print(f"{title}: {total(designs):,.0f}")
        for design in designs:
            print(f"  {design.objective:8,.0f}  {', '.join(design.hubs)}")
    assert set(together[0].hubs) < set(together[1].hubs) < set(together[2].hubs)
    assert np.isclose(total(together), model.objective.value)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 12)

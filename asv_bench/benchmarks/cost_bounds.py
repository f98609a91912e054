"""How close the cost is proven to be, with design and bound sharing 60 s on two cores."""

import hubroute as hr

from . import harness
from .carrier import CARRIER, spain
from .harness import Suite, needs_data
from .night import NIGHTS, night
from .sites import FLEETS, PRODHON, TUZUN, location_routing, mixed_fleet

COST_NIGHTS = [name for name in NIGHTS if name.startswith("cheapest")]
# Optima that we prove above the listed value. docs/benchmarks.md gives what is known of each.
ABOVE_THE_LIST = {"50-5-2": 88298}


def case(name):
    """The problem, and its best known cost."""
    if name in FLEETS:
        return mixed_fleet(name), FLEETS[name]
    if name in CARRIER:
        *options, best_known = CARRIER[name]
        return spain(*options), best_known
    if name in NIGHTS:
        return night(name), NIGHTS[name][-1]
    return location_routing(name), (PRODHON | TUZUN)[name]


def proven(name, seconds=60):
    problem, best_known = case(name)
    found = hr.solve(problem, time_limit=seconds)
    # Published costs are rounded to their last digit.
    most = ABOVE_THE_LIST.get(name, best_known) + 0.01
    assert found.bound <= most, f"{name}: the bound is above a known design"
    return {
        "gap": 100 * found.gap,
        "percent_above": 100 * (found.objective / best_known - 1),
        "seconds": found.seconds,
    }


class CostBounds(Suite):
    """The proven gap, and the design against the best known, both in percent."""

    params = (
        [*PRODHON, *TUZUN, *FLEETS, *CARRIER, *COST_NIGHTS],
        ["gap", "percent_above", "seconds"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: proven(name) for name in self.params[0]})

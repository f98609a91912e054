"""A carrier's rules, in the search."""

import numpy as np
import pandas as pd

import hubroute as hr

from . import harness
from .harness import Suite, in_fresh_process, needs_data, timed
from .reference import DATA, Case

_HANDLING = {"stop_time": 15, "sort_time": 60}
# Hubs, vehicles, options, and the best of three short runs of a prototype annealer.
COUNTRY = {
    "plain": (6, 2, {}, 1433.20),
    "handling": (6, 2, _HANDLING, 1742.20),
    "capacity": (6, 2, {"capacity": 4.2e6}, 1686.73),
    "hub_capacity": (6, 2, {"hub_capacity": 13e6}, 1506.00),
    "shift": (8, 3, {"stop_time": 15, "max_route_time": 420}, 1344.87),
    "budget": (6, 2, {"max_cost": 2400}, 1518.40),
    "cheapest": (6, 2, {"max_time": 1600, "minimize": "cost"}, 5203.75),
    "all_together": (
        8,
        3,
        {**_HANDLING, "capacity": 2.5e6, "hub_capacity": 13e6, "max_route_time": 540},
        1523.67,
    ),
    "timetable": (6, 2, {"reroute": False}, 1931.27),
}


def country(name):
    hubs, vehicles, options, value = COUNTRY[name]
    delays = (0.4, 0.5, 20) if name == "timetable" else ()
    table = pd.read_csv(DATA / "tr81_nodes.csv")
    costs = hr.Costs(table["hub_cost"].to_numpy(), minute=0.5 * (name == "cheapest"))
    problem = Case("tr81", 81, hubs, vehicles, 0.9, value, delays).problem()
    return problem.replace(demand=table["volume"].to_numpy(), costs=costs, **options)


def against(solution, listed):
    above = 100 * (solution.objective / listed - 1)
    return {"objective": solution.objective, "percent_above_listed": above, "gap": solution.gap}


class CountryRules(Suite):
    params = (list(COUNTRY), ["objective", "percent_above_listed", "gap"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in COUNTRY})

    def measure(self, name, seconds=30):
        return against(hr.solve(country(name), time_limit=seconds), COUNTRY[name][3])


def sixteen_cities(rule, scenarios):
    """Volumes and rents are made up. Each limit cuts off the optimum of the plain problem."""
    network, rng = hr.datasets.load("turkey16"), np.random.default_rng(0)
    slack = 1.0
    if scenarios > 1:
        network, slack = network.with_delays(0.4, 0.5, scenarios, seed=1), 1.3
    demand, rent = rng.integers(10, 100, 16), rng.integers(300, 800, 16)
    options = {
        "handling": _HANDLING,
        "capacity": {"capacity": 110},
        "hub_capacity": {"hub_capacity": 220},
        "max_route_time": {"max_route_time": 330 * slack},
        "max_cost": {"max_cost": 3700 * slack**0.4},
        "cheapest": {"minimize": "cost", "max_time": 1200 * slack},
        "hub_range": {"hubs": range(2, 6)},
        "timetable": {"reroute": False},
    }
    options["all"] = {
        **_HANDLING, "capacity": 160, "hub_capacity": 300, "max_route_time": 600 * slack,
        "max_cost": 5000 * slack, "minimize": "cost", "max_time": 1500 * slack,
        "hubs": range(3, 6), "reroute": False,
    }  # fmt: skip
    problem = hr.Problem(network, 4, 2, 0.9, demand=demand, costs=hr.Costs(rent, 40, 0.5))
    return problem.replace(**options[rule])


_SMALL = "handling capacity hub_capacity max_route_time max_cost cheapest hub_range timetable all"


class RuleProofs(Suite):
    params = (
        [f"{rule} {days}" for days in (1, 10) for rule in _SMALL.split()],
        ["seconds", "proven", "objective"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case):
        rule, days = case.split()
        solution = hr.solve(sixteen_cities(rule, int(days)), time_limit=30)
        proven = int(solution.status == "optimal")
        return {"seconds": solution.seconds, "proven": proven, "objective": solution.objective}


# The chance and the factor of a delay: alike on all roads, or mostly on a quarter of them.
_IS_RISKY = np.random.default_rng(0).random((81, 81)) < 0.25
_DELAYS = {"even": (0.4, 0.5), "uneven": (np.where(_IS_RISKY, 0.8, 0.05), 1.0)}


def _timetable(case, seconds=60):
    network = hr.datasets.load("turkey81")
    seen = network.with_delays(*_DELAYS[case], 1000, seed=1)
    problem = hr.Problem(seen, 6, 2, 0.9, reroute=False)
    designs = {
        "timetable": hr.solve(problem, time_limit=seconds),
        "nominal": hr.solve(problem.replace(network=network), time_limit=seconds / 3),
    }
    fresh = problem.replace(network=network.with_delays(*_DELAYS[case], 1000, seed=2))
    figures = {"objective": designs["timetable"].objective}
    for name, design in designs.items():
        times = hr.audit(fresh, design.routes()).worst_time
        figures.update({f"{name}_most": times.max().item(), f"{name}_mean": times.mean().item()})
    return figures


class Timetable(Suite):
    """One set of routes for 1,000 scenarios, timed on 1,000 others beside the nominal routes."""

    params = (
        list(_DELAYS),
        [
            "objective",
            "timetable_most",
            "nominal_most",
            "timetable_mean",
            "nominal_mean",
            "peak_gb",
        ],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: in_fresh_process(_timetable, case) for case in _DELAYS}


def depot_problem(points, demand, capacity, vehicles, **options):
    """Least driving into one fixed hub, node 0."""
    network = hr.Network(np.hypot(*(points[:, None] - points).T))
    return hr.Problem(
        network, 1, vehicles, fixed_hubs=[0], idle_vehicles=True, demand=demand, capacity=capacity,
        costs=hr.Costs(minute=1), minimize="cost", **options,
    )  # fmt: skip


# Vehicles, options, and the best known length, from Helsgaun's LKH-3 set (2018).
_OVRP = {
    "A-n32-k5": (5, {}, 487.31),
    "C1": (5, {}, 416.06),
    "C6": (6, {"stop_time": 10, "max_route_time": 180}, 412.96),
}


class OpenRouting(Suite):
    params = (list(_OVRP), ["objective", "percent_above_listed", "gap"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in _OVRP})

    def measure(self, name, seconds=10):
        import vrplib

        vehicles, options, listed = _OVRP[name]
        case = vrplib.read_instance(DATA / "ovrp" / f"{name}.vrp", compute_edge_weights=False)
        parts = case["node_coord"], case["demand"], case["capacity"], vehicles
        return against(hr.solve(depot_problem(*parts, **options), time_limit=seconds), listed)


def _pyvrp_cost(problem, points, seconds):
    """It takes whole numbers, so legs are scaled; its routes are then priced by our audit."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model = pyvrp.Model()
    places = [model.add_location(x, y) for x, y in points]
    model.add_depot(places[0])
    model.add_vehicle_type(problem.vehicles, capacity=int(problem.capacity))
    for place, demand in zip(places[1:], problem.demand[1:], strict=True):
        model.add_client(place, delivery=int(demand))
    legs = (100 * problem.network.values[0]).round().astype(int)
    legs[0] *= problem.routes == "closed"
    data = model.data().replace(distance_matrices=[legs], duration_matrices=[0 * legs])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=0, display=False).best
    routes = [[*(call.idx + 1 for call in route if call.is_client()), 0] for route in best.routes()]
    return hr.audit(problem, routes).objective


class BesidePyVRP(Suite):
    """Random stops around a central depot. Each gets 10 s on one thread."""

    params = (
        [f"{stops} {routes}" for stops in (100, 200, 400) for routes in ("open", "closed")],
        ["cost", "pyvrp_cost", "percent_above", "seconds"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return {case: self.measure(case) for case in self.params[0]}

    def measure(self, case, seconds=10):
        stops, routes = case.split()
        rng = np.random.default_rng(int(stops))
        points = np.vstack([[500, 500], 1000 * rng.random((int(stops), 2))])
        demand = np.r_[0, rng.integers(1, 30, int(stops))]
        problem = depot_problem(points, demand, 200, int(demand.sum() / 200) + 4, routes=routes)
        ours = hr.solve(problem, time_limit=seconds, threads=1)
        theirs = timed(_pyvrp_cost, problem, points, seconds)[0]
        above = 100 * (ours.objective / theirs - 1)
        return {
            "cost": ours.objective,
            "pyvrp_cost": theirs,
            "percent_above": above,
            "seconds": ours.seconds,
        }

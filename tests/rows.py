"""Random linear rows, objectives and hosts on a tiny problem, and their optimum by brute force."""

import itertools
import math

import numpy as np
import xarray as xr
from scipy.optimize import LinearConstraint, milp

import hubroute as hr
from tests import awkward, brute

EXACT = ["hub", "allocation", "arc", "drive_time", "hub_drive_time", "cost", "vehicle_arc", "visit"]
FROM_ABOVE = ["radius", "worst_time"]


def _features(problem, t, plan):
    """Each variable of the block in one scenario; the last two have a row for each vehicle."""
    n, is_closed = len(t), problem.routes == "closed"
    found = {name: np.zeros(n) for name in ("hub", "hub_drive_time", "radius")}
    found.update(allocation=np.zeros((n, n)), vehicle_arc=np.zeros((len(plan), n, n)))
    found["visit"] = np.zeros((len(plan), n))
    for v, (hub, stops) in enumerate(plan):
        found["hub"][hub] = found["allocation"][[hub, *stops], hub] = found["visit"][
            v, [hub, *stops]
        ] = 1
        found["hub_drive_time"][hub] += brute.driving(problem, t, hub, stops)
        standing = sum(brute.at(problem.stop_time, stop) for stop in stops)
        found["radius"][hub] = max(found["radius"][hub], brute.along(t, *stops, hub) + standing)
        for a, b in itertools.pairwise([*[hub] * is_closed, *stops, hub] if stops else []):
            found["vehicle_arc"][v, a, b] = 1
    found["trucks"] = np.zeros((n, n))
    for pair, count in brute.trucks(problem, plan).items():
        found["trucks"][pair] = count
    found.update(arc=found["vehicle_arc"].sum(axis=0), drive_time=found["hub_drive_time"].sum())
    return {
        **found,
        "cost": brute.cost(problem, t, plan),
        "worst_time": brute.worst_time(problem, t, plan),
    }


class Sum:
    """Weights on one variable, in one scenario or in all."""

    def __init__(self, rng, problem, names):
        n, days = len(problem.network.nodes), len(problem.network.scenarios)
        self.name = str(rng.choice(names))
        shape = (n,) * (
            2
            if self.name in ("allocation", "arc", "vehicle_arc", "trucks")
            else self.name not in ("drive_time", "cost", "worst_time")
        )
        least = 0 if self.name in FROM_ABOVE or rng.random() < 0.6 else -3
        self.weights = rng.integers(least, 5, shape) * (
            rng.random(shape) < rng.choice([0.25, 1])
        ) + (shape == ())
        self.days = np.ones(days) if rng.random() < 0.3 else np.eye(days)[rng.integers(days)]

    def value(self, days, vehicle=slice(None)):
        pick = vehicle if self.name in ("vehicle_arc", "visit") else ...
        return sum(
            w * (self.weights * np.asarray(day[self.name])[pick]).sum()
            for w, day in zip(self.days, days, strict=True)
        )

    def expression(self, block, keep=()):
        variable = getattr(block, self.name)
        dims = [dim for dim in variable.dims if dim not in ("scenario", "vehicle")]
        weights = xr.DataArray(1.0 * self.weights, [variable.indexes[dim] for dim in dims])
        days = xr.DataArray(self.days, [block.problem.network.scenarios])
        total = variable * (weights * (days if "scenario" in variable.dims else days.sum()))
        return total.sum([dim for dim in variable.dims if dim not in keep])


class Case:
    def __init__(self, seed, nodes=(3, 5), days=2, with_host=False, with_trucks=False, **limits):
        names = EXACT + FROM_ABOVE + ["trucks"] * 5 * with_trucks
        rng = np.random.default_rng([seed, 1])
        for attempt in itertools.count():
            self.problem = problem = awkward.make(
                [seed, attempt], nodes, days, carrier=seed % 2, **limits
            )
            if with_trucks:
                flows = rng.choice([0, 1, 2, 5], problem.network.values.shape[1:]) + 0.0
                flows[0, 1] = 1
                self.problem = problem = problem.replace(demand=None, flows=flows, truck_capacity=4)
            if len(self.designs_of(problem)) in range(2, 6000):
                break
        self.designs = self.designs_of(problem)

        def some_design():
            return self.designs[rng.integers(len(self.designs))]

        self.rows = []
        for _ in range(rng.integers(not with_host, 3)):
            row = Sum(rng, problem, names)
            by_vehicle = (
                row.name in ("vehicle_arc", "visit")
                and np.count_nonzero(row.days) == 1
                and rng.random() < 0.7
            )
            design = some_design()
            if by_vehicle:
                side = max(0, *(row.value(design, v) for v in range(len(design[0]["visit"]))))
                self.rows.append((row, "each", side))
            else:
                sign = "<=" if row.name in FROM_ABOVE else str(rng.choice(["<=", "<=", ">=", "=="]))
                self.rows.append(
                    (row, sign, row.value(design) - (sign == "<=") * (rng.random() < 0.2))
                )
        self.pace, self.price = 1.0, None
        if rng.random() < 0.5:
            self.pace, self.price = float(rng.choice([0, 2])), Sum(rng, problem, names)
            self.pace += not self.price.weights.any()
        self.host = None
        if with_host:  # A cheap supply of limited size, and a dear one, meet two demands.
            needs = [Sum(rng, problem, EXACT) for _ in range(2)]
            sizes = [max(abs(need.value(some_design())), 1) for need in needs]
            self.host = (
                needs,
                np.array([0.6 * sum(sizes), rng.choice([0.5, 9]) * sum(sizes)]),
                rng.random() < 0.4,
            )

    @staticmethod
    def designs_of(problem):
        days, designs = problem.network.values.tolist(), []
        for hubs in brute.hub_sets(problem):
            plans = list(brute.plans(problem, hubs))
            valid = [
                [plan for plan in plans if brute.worst_time(problem, t, plan) < math.inf]
                for t in days
            ]
            if problem.reroute and math.prod(map(len, valid)) > 6000:
                return []
            each = [
                [_features(problem, t, plan) for plan in some]
                for t, some in zip(days, valid, strict=True)
            ]
            if problem.reroute:
                designs += itertools.product(*each)
            else:
                shared = (plan for plan in plans if all(plan in some for some in valid))
                designs += ([_features(problem, t, plan) for t in days] for plan in shared)
        return designs

    def uses(self, name):
        sums = [row for row, _, _ in self.rows] + [self.price] * bool(self.price)
        return any(each.name == name for each in sums)

    def extend(self, block):
        model = block.model
        for number, (row, sign, side) in enumerate(self.rows):
            if row.weights.any():
                left = row.expression(block, ["vehicle"] * (sign == "each"))
                model.add_constraints(left, sign.replace("each", "<="), side, name=f"row{number}")
        objective = self.pace * block.objective
        if self.price:
            objective = objective + self.price.expression(block)
        if self.host:
            needs, sizes, is_whole = self.host
            supply = [
                model.add_variables(0, size, name=f"supply{i}", integer=bool(is_whole and i))
                for i, size in enumerate(sizes)
            ]
            spare = model.add_variables(0, name="spare")
            model.add_constraints(
                supply[0] + supply[1] - spare - needs[0].expression(block) == 0, name="first"
            )
            model.add_constraints(
                supply[0] + 2 * supply[1] - needs[1].expression(block) >= 0, name="second"
            )
            objective = objective + supply[0] + 3 * supply[1]
        model.add_objective(objective, overwrite=True)

    def solved(self, **options):
        """The proven optimum; inf if it is proven infeasible."""
        try:
            solution = hr.solve(self.problem, extend=self.extend, threads=1, **options)
        except hr.InfeasibleError:
            return math.inf
        assert solution.status == "optimal"
        return self._value_of(solution)

    def searched(self):
        """What the search finds, proven or not; inf if it finds nothing."""
        try:
            solution = hr.solve(self.problem, extend=self.extend, method="search", time_limit=None)
        except (hr.InfeasibleError, hr.NoSolutionError):
            return math.inf
        assert solution.method == "search"
        return self._value_of(solution)

    def _value_of(self, solution):
        if solution.model_objective is None:  # It minimised a multiple of the block's objective.
            return self.pace * solution.objective
        return solution.model_objective

    def _keeps(self, design, row, sign, side):
        if not row.weights.any():
            return True
        if sign == "each":
            return all(row.value(design, v) <= side + 1e-9 for v in range(len(design[0]["visit"])))
        over = row.value(design) - side
        return {"<=": over, ">=": -over, "==": abs(over)}[sign] <= 1e-9

    def _host_cost(self, design, known):
        needs, sizes, is_whole = self.host
        key = tuple(need.value(design) for need in needs)
        if key not in known:
            rows = LinearConstraint([[1, 1], [1, 2]], key)
            upper = [sizes[0], math.floor(sizes[1] + 1e-9) if is_whole else sizes[1]]
            found = milp(
                [1, 3],
                constraints=rows,
                integrality=[0, is_whole],
                bounds=(0, upper),
                options={"mip_rel_gap": 0},
            )
            known[key] = found.fun if found.success else math.inf
        return known[key]

    def optimum(self):
        best, known, measure = (
            math.inf,
            {},
            "cost" if self.problem.minimize == "cost" else "worst_time",
        )
        for design in self.designs:
            if all(self._keeps(design, *row) for row in self.rows):
                value = self.pace * brute.objective(self.problem, [day[measure] for day in design])
                value += self.price.value(design) if self.price else 0
                best = min(best, value + (self._host_cost(design, known) if self.host else 0))
        return best

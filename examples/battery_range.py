"""Keep every route within a battery's range, which delays do not use up but distance does."""

import hubroute as hr

network = hr.datasets.load("cab10")
network = network.select(network.nodes[:6])
miles = network.times.sel(scenario="nominal", drop=True) * 80 / 60
RANGE = 750


def limit_range(block):
    driven = (miles * block.vehicle_arc).sum(["origin", "destination"])
    block.model.add_constraints(driven <= RANGE, name="battery")


def longest_route(solution):
    table = miles.to_pandas()
    routes = [route for day in range(2) for route in solution.routes(day)]
    return max(sum(map(lambda a, b: table.loc[a, b], route, route[1:])) for route in routes)


problem = hr.Problem(network.with_delays(0.4, 0.5, scenarios=2, seed=1), hubs=2, alpha=0.8)
free = hr.solve(problem)
electric = hr.solve(problem, formulation="vehicle", extend=limit_range)
print(electric)
assert longest_route(electric) <= RANGE < longest_route(free)

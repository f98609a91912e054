import pandas as pd
import pytest

import hubroute as hr
from hubroute.core.solution.on_problem import on_problem
from tests import fleets


def without(town):
    problem = fleets.line()
    kept = [node for node in fleets.PLACES if node != town]
    demand = pd.Series(problem.demand, problem.network.nodes)[kept]
    network = problem.network.select(kept)
    sites = [site for site in problem.sites if site != town]
    rent = pd.Series(problem.places.rent, problem.network.nodes)[kept]
    return problem.replace(
        network=network, demand=demand, distances=network.values[0], sites=sites,
        costs=hr.Costs(hub=rent),
    )  # fmt: skip


def routes_on(problem, baseline, said):
    with pytest.warns(hr.HubrouteWarning, match=said):
        design = on_problem(problem, baseline)
    return [list(problem.network.nodes[path]) for path in design.paths(0)]


def test_a_new_town_goes_where_it_adds_least():
    before = hr.audit(without("Ash"), [["Birch", "West"], *fleets.ROUTES[1:]])
    assert routes_on(fleets.line(), before, "'Ash' is new") == fleets.ROUTES


def test_a_new_town_that_no_van_has_room_for_gets_its_own():
    before = hr.audit(without("Birch"), [["Ash", "West"], *fleets.ROUTES[1:]])
    problem = fleets.line(demand={"Ash": 2, "Birch": 9.5, "City": 23, "Dale": 6})
    assert ["Birch", "West"] in routes_on(problem, before, "'Birch' is new")


def test_lost_towns_are_dropped_and_a_lost_hubs_towns_go_elsewhere():
    before = hr.audit(fleets.line(), fleets.ROUTES)
    assert routes_on(without("Dale"), before, "'Dale' is not in") == fleets.ROUTES[:2]
    routes = routes_on(without("West"), before, "'West' is not in")
    assert {route[-1] for route in routes} == {"East"}
    assert {town for route in routes for town in route[:-1]} == {"Ash", "Birch", "City", "Dale"}


def test_another_network_is_refused(cab6):
    with pytest.raises(hr.InputError, match="must have the problem's nodes, or most"):
        hr.solve(hr.Problem(cab6, 2), baseline=hr.audit(fleets.line(), fleets.ROUTES))

import pytest

import hubroute as hr
from hubroute.core.audit.obstacles import infeasible, raise_if_plainly_infeasible
from tests import draws, fleets
from tests.conftest import scattered


@pytest.mark.parametrize("scenarios", [1, 3])
def test_rerouting_is_a_remedy_only_among_several_scenarios(scenarios):
    problem = hr.Problem(scattered(5).with_delays(0.4, 0.5, scenarios), 2, reroute=False)
    assert ("reroute" in str(infeasible(problem))) == (scenarios > 1)


def test_arithmetic_never_refuses_a_problem_that_has_a_design():
    problems = [draws.binding(seed) for seed in range(150)]
    for problem in problems:
        raise_if_plainly_infeasible(problem)
    draws.assert_they_cover(problems, 8)


def test_a_town_beyond_the_shift_is_named_with_its_nearest_site():
    said = "no site can reach 'Birch' .* nearest is 'West', which takes 30.* 13 over"
    with pytest.raises(hr.InfeasibleError, match=said):
        hr.solve(fleets.line(max_route_time=17))


def test_a_town_that_no_van_holds_suggests_full_loads():
    with pytest.raises(hr.InfeasibleError, match=r"'City' sends 23.*split_loads"):
        hr.solve(fleets.line(split_loads=False))

import pytest

import hubroute as hr
from hubroute.core.audit.obstacles import infeasible, raise_if_plainly_infeasible
from tests import draws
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

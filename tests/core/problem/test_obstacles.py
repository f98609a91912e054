import pytest

import hubroute as hr
from hubroute.core.problem.obstacles import infeasible
from tests.conftest import scattered


@pytest.mark.parametrize("scenarios", [1, 3])
def test_rerouting_is_a_remedy_only_among_several_scenarios(scenarios):
    problem = hr.Problem(scattered(5).with_delays(0.4, 0.5, scenarios), 2, reroute=False)
    assert ("reroute" in str(infeasible(problem))) == (scenarios > 1)

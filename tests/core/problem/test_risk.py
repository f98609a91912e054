import numpy as np
import pytest

import hubroute as hr
from hubroute.core.problem.risk import objective_risk

TIMES = np.array([[[0, x], [x, 0]] for x in (10, 20, 60)])
PRICED = {"costs": hr.Costs(minute=1), "minimize": "cost", "weights": [6, 3, 1]}


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, 18),
        ({"cost_risk": "worst"}, 60),
        ({"cost_risk": "cvar", "tail": 0.2}, 40),
        ({"cost_risk": "worst", "weights": {2: 0, 0: 1, 1: 1}}, 60),
        ({"cost_risk": "worst", "minimize": "time", "risk": "mean"}, 36),
    ],
)
def test_costs_combine_by_their_own_risk_and_the_weights(options, value):
    problem = hr.Problem(hr.Network(TIMES), 1, **{**PRICED, **options})
    assert hr.audit(problem, [[0, 1]]).objective == pytest.approx(value)


def test_the_shares_of_a_tail_understate_other_values():
    risk = objective_risk(hr.Problem(hr.Network(TIMES), 1, **PRICED, cost_risk="cvar", tail=0.2))
    shares = risk.shares(np.array([10.0, 20, 60]))
    assert shares == pytest.approx([0, 0.5, 0.5])
    other = np.array([50.0, 20, 10])
    assert shares @ other < risk.combine(other) == 50


def test_without_weights_those_of_the_network_hold_again():
    problem = hr.Problem(hr.Network(TIMES, weights=[1, 1, 2]), 1, weights=[6, 3, 1])
    assert problem.network.probabilities.tolist() == [0.6, 0.3, 0.1]
    assert problem.replace(weights=None).network.probabilities.tolist() == [0.25, 0.25, 0.5]
    with pytest.raises(hr.InputError, match="weights needs one value for each of the 3 scenarios"):
        problem.replace(weights=[1, 2])


def test_a_cvar_on_times_warns_that_the_mean_cost_is_minimised():
    import linopy

    problem = hr.Problem(hr.Network(TIMES), 1, **PRICED, risk="cvar")
    with pytest.warns(hr.HubrouteWarning, match="mean cost is minimised.*cost_risk"):
        hr.add_to_model(linopy.Model(), problem.replace(hubs=1))
    hr.add_to_model(linopy.Model(), problem.replace(cost_risk="mean").replace(hubs=1))

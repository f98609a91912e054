import hubroute as hr
from hubroute.bounds.provider import BoundProvider
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.search import with_cost_bound
from hubroute.search.driver import search
from tests.conftest import scattered, searched


def test_a_run_of_one_round_still_bounds_the_driving():
    problem = hr.Problem(scattered(60), 3, 2, costs=hr.Costs(minute=1), minimize="cost")
    found = search(
        problem,
        Clock(None),
        SolveParams(gap=0),
        rounds=range(1),
        bound_provider=BoundProvider(problem),
    )
    assert with_cost_bound(problem, found, Clock(None)).bound > 0.6 * searched(problem, 5).objective

import pytest

import hubroute as hr


def test_the_pareto_front_is_that_of_all_hub_sets(cab6):
    rent = cab6.times.isel(scenario=0, destination=2, drop=True).rename(origin="node")
    problem = hr.Problem(cab6, 1, 5)
    result = hr.study.pareto_front(problem, lambda block: (rent * block.hub).sum() + 7, points=4)
    every = sorted(
        (hr.solve(problem.replace(fixed_hubs=[k])).objective, rent.sel(node=k).item() + 7)
        for k in cab6.nodes
    )
    front = [(x, y) for i, (x, y) in enumerate(every) if all(y < other for _, other in every[:i])]
    found = list(zip(result["objective"].values, result["value"].values, strict=True))
    assert [found[0], found[-1]] == [pytest.approx(front[0]), pytest.approx(front[-1])]
    assert all(any(point == pytest.approx(other) for other in front) for point in found)

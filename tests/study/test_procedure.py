import pytest

import hubroute as hr
from tests import brute


@pytest.mark.parametrize("is_observed", [False, True])
def test_the_papers_procedure(cab6, is_observed):
    delays = hr.Delays(0.4, 1, 12, seed=2)
    common = hr.Problem(cab6.with_delays(**vars(delays)), 2)
    given = (common,) if is_observed else (hr.Problem(cab6, 2), delays)
    result = hr.study.paper_procedure(*given, samples=5, sample_size=2)
    assert result["optimum"] == pytest.approx(brute.optimum(common))
    scores = [
        brute.optimum(common.replace(fixed_hubs=cab6.nodes[hub]))
        for hub in result["candidate_hub"].values
    ]
    assert result["score"].values == pytest.approx(sorted(scores))
    assert (result["times_chosen"].sum(), result["times_found"].sum()) == (10, 5)
    assert result["winner_gap"] == pytest.approx(min(scores) / result["optimum"].item() - 1)
    assert len(hr.study.tables(result)["Samples"]) == 5
    assert hr.study.plot(result).axes

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.heuristic.short_runs import ShortRuns, wants_short_runs
from hubroute.search.instance import Instance
from hubroute.search.params import SHORT_RUNS
from hubroute.search.workers import Serial
from tests.conftest import scattered

PUNCTUAL = hr.Problem(scattered(34), 3, 3, demand=1, flows="proportional", due=1700, max_time=3000)


def test_they_are_only_for_choosing_hubs_by_the_share_that_is_late():
    late = PUNCTUAL.replace(minimize="late")
    assert wants_short_runs(Instance(late))
    assert not wants_short_runs(Instance(late.replace(fixed_hubs=[0, 1, 2])))
    assert not wants_short_runs(Instance(PUNCTUAL.replace(min_on_time=0.5)))


@pytest.mark.slow
def test_a_long_round_tries_far_more_hubs_and_its_figure_is_true():
    problem = PUNCTUAL.replace(minimize="late")
    short = ShortRuns(Instance(problem), Serial(), np.random.default_rng(0))
    long = Multistart(Instance(problem), Serial(), np.random.default_rng(0))
    for heuristic in (short, long):
        heuristic.run(200)
        heuristic.run(5 * SHORT_RUNS.steps * 31)
    assert len(short.runners_up) > 3 * len(long.runners_up)
    audited = hr.Solution(problem, short.best.design, method="").objective
    assert audited == pytest.approx(short.best.objective)
    assert audited <= long.best.objective + 0.01

import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from tests.core.samples import lettered


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: hr.Network([[0, np.nan], [1, 0]]), "from 0 to 1 in scenario 'nominal'.*NaN.*inf"),
        (lambda: hr.Network([[0, -1], [1, 0]]), "negative"),
        (lambda: hr.Network([[0, 1, 2], [1, 0, 2]]), "square"),
        (lambda: hr.Network(pd.DataFrame(np.eye(2), ["A", "A"], ["A", "A"])), "'A' is repeated"),
        (lambda: hr.Problem(lettered(), 2, 2), r"2 x \(2 \+ 1\) = 6.*idle_vehicles"),
        (lambda: hr.Problem(lettered(), 1, alpha=-0.2), "alpha.*0 or more"),
        (lambda: hr.Problem(lettered(), 1, fixed_hubs=["a"]), "Did you mean 'A'"),
        (lambda: hr.Problem(hr.Network(np.ones((5, 5))), 1, fixed_hubs=[0, 1]), "hubs is 1"),
        (lambda: hr.Problem(lettered(), 1, routes="closed"), "two vehicles"),
        (lambda: lettered().with_delays(0.4, 0.5, 10**12), "GB of memory"),
        (lambda: hr.Network(np.broadcast_to(1.0, (6000, 6000))), "limit is 5,000"),
        (lambda: hr.solve(hr.Problem(lettered(), 1), method="search", solver="scip"), "no model"),
        (lambda: hr.solve(hr.Problem(lettered(), 1), time_limit=-1), "time_limit"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(hr.InputError, match=words):
        make()

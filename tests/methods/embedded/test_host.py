import linopy
import numpy as np
import pytest
import xarray as xr

import hubroute as hr
from hubroute.backends.registry import make_settings
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.embedded.host import Host
from hubroute.methods.embedded.split import Split

PRICES = np.array([3.0, 5, 7, 11, 13, 17])


def reply_to_two_hubs(cab6, solver, cheap_power, to_beat=np.inf):
    """Each hub draws 1. Beyond `cheap_power`, a unit costs 100 more."""
    model = linopy.Model()
    block = hr.add_to_model(model, hr.Problem(cab6, 2))
    power, extra = (model.add_variables(0, coords=[cab6.nodes], name=x) for x in ("power", "extra"))
    model.add_constraints(power - extra <= cheap_power)
    model.add_constraints(power - block.hub >= 0)
    prices = xr.DataArray(PRICES, [cab6.nodes])
    model.add_objective(block.objective + (prices * power + 100 * extra).sum())
    split = Split(model)
    hubs, point = split.program.columns(block.hub), np.zeros(len(split.in_host))
    point[hubs[:2]] = 1
    reply = Host(split, make_settings(SolveParams(gap=0), solver), split.in_host).reply(
        point, Clock(None), to_beat
    )
    return reply, reply.optimality.matrix.toarray()[0, hubs], reply.optimality.at(point)[0]


@pytest.mark.slow
def test_unused_sites_have_their_price_and_are_not_free(cab6, solver):
    reply, slopes, height = reply_to_two_hubs(cab6, solver, cheap_power=2)
    assert slopes == pytest.approx(PRICES)
    assert (height, reply.least) == pytest.approx((8, 8))


def test_the_cut_touches_even_with_a_kink_next_to_the_design(cab6):
    reply, _, height = reply_to_two_hubs(cab6, "highs", cheap_power=0.9999)
    assert (height, reply.least) == pytest.approx((8.02, 8.02))


def test_a_design_that_cannot_win_gets_a_cut_and_no_values(cab6):
    reply, slopes, _ = reply_to_two_hubs(cab6, "highs", cheap_power=2, to_beat=7)
    assert reply.values is None
    assert slopes == pytest.approx(PRICES)

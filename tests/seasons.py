"""Small problems whose volumes differ by scenario, under every other option."""

import xarray as xr

from tests import fleets


def season(**changes):
    """The line of `fleets`, in a usual week and in the peak, when City fills a third lorry."""
    problem = fleets.line()
    today = xr.DataArray(list(problem.demand), {"node": list(fleets.PLACES)})
    factors = xr.DataArray([1, 1.5], {"scenario": ["usual", "peak"]})
    return problem.replace(**{"demand": factors * today, "weights": [46, 6], **changes})

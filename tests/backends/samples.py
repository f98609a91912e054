import linopy
import numpy as np
import xarray as xr


def market_split(is_exact):
    """Cornuejols and Dawande's problem: tiny, yet far beyond a second of any solver."""
    weights = xr.DataArray(
        np.random.default_rng(1).integers(0, 100, (7, 60)), [("row", range(7)), ("item", range(60))]
    )
    model = linopy.Model()
    chosen = model.add_variables(coords=[weights.indexes["item"]], name="chosen", binary=True)
    short = model.add_variables(
        0, 0 if is_exact else np.inf, [weights.indexes["row"]], name="short"
    )
    model.add_constraints((weights * chosen).sum("item") + short == weights.sum("item") // 2)
    model.add_objective(short.sum())
    return model


def knapsack(capacity=9):
    model = linopy.Model()
    x = model.add_variables(coords=[("item", range(4))], name="x", binary=True)
    model.add_variables(name="unused", binary=True)
    model.add_constraints((x * xr.DataArray([2, 4, 6, 8], x.coords)).sum() <= capacity)
    model.add_objective((x * xr.DataArray([3, 4, 8, 9], x.coords)).sum(), sense="max")
    return model

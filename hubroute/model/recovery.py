"""Keep a block's recipe in its model, so that a copy of the model, or a file, gives it back."""

import json
import zlib
from typing import Any

import linopy
import numpy as np
import xarray as xr

from hubroute.core.errors import HubrouteError, warn
from hubroute.core.problem.encoding import decode_options, encode_options
from hubroute.core.problem.problem import Problem
from hubroute.core.util import checks
from hubroute.io import typed
from hubroute.model.block import Block, blocks_in
from hubroute.model.builder import Existing
from hubroute.model.digest import Digest, digest, matches_float_sums
from hubroute.model.totals import NAMES

_FORMAT = 2
_FIRST_USE = {own: name for name, own in NAMES.items()} | {
    "tour_arc": "arc",
    "tour_vehicle_arc": "vehicle_arc",
}
_RECIPE, _TIMES = "_recipe", "_times"


def keep_problem(block: Block, **choices: Any) -> None:
    """In `model.parameters`, which linopy copies and saves. `choices` are for `choose`."""
    model = block.model
    problem = block.problem
    name = block.name
    recipe = {
        "format": _FORMAT,
        "problem": encode_options(problem),
        "network": typed.describe(problem.given_network),
        **choices,
    }

    def keep_recipe() -> None:
        builder = block._builder
        parts = {"variables": list(builder.variables), "digests": builder.digests}
        text = json.dumps({**recipe, **parts}, default=float).encode()
        _store(model, name + _RECIPE, np.frombuffer(zlib.compress(text), np.int8))

    _store(model, name + _TIMES, problem.given_network.values.ravel())
    keep_recipe()
    block._builder.on_change = keep_recipe


def _store(model: linopy.Model, name: str, values: np.ndarray) -> None:
    rest = model.parameters.drop_vars(name, errors="ignore")
    model.parameters = rest.assign({name: xr.Variable(f"{name}_item", values)})


def blocks_of(model: linopy.Model) -> tuple[Block, ...]:
    """The blocks that `add_to_model` put into a model, or into the one that it was copied or read
    from.

    Args:
        model: A linopy model, perhaps from `model.copy()` or `linopy.read_netcdf`.

    Returns:
        The blocks, in the order in which they were added. It warns of any that it cannot rebuild.
    """
    checks.instance("model", model, linopy.Model)
    known = {block.name for block in blocks_in(model)}
    names = list(model.variables)
    for name in (
        each.removesuffix("_worst_time") for each in names if each.endswith("_worst_time")
    ):
        if name not in known and all(f"{name}_{part}" in names for part in ("hub", "radius")):
            try:
                _rebuild(model, name)
            except (KeyError, ValueError, zlib.error, HubrouteError) as error:
                warn(
                    f"The block {name!r} cannot be recovered from this model ({error!r}), so a "
                    "solver takes its rows as they stand, which is slow. Add it with "
                    "add_to_model again."
                )
    order = {name: place for place, name in enumerate(names)}
    return tuple(sorted(blocks_in(model), key=lambda block: order.get(f"{block.name}_hub", 0)))


def _rebuild(model: linopy.Model, name: str) -> None:
    from hubroute.model.build import add_block, choose
    from hubroute.model.data import Data

    recipe = json.loads(
        zlib.decompress(model.parameters[name + _RECIPE].to_numpy().astype(np.int8).tobytes())
    )
    if recipe["format"] > _FORMAT:
        raise ValueError(f"a later release saved it, in format {recipe['format']}")
    network = typed.restore(recipe["network"], model.parameters[name + _TIMES].to_numpy(), None)
    problem = Problem(network, **decode_options(recipe["problem"], network))
    choices = {key: recipe[key] for key in ("formulation", "symmetry_breaking")}
    existing = Existing(recipe["variables"], _digests_in(recipe, model))
    block = add_block(model, name, choose(Data(problem), *choices.values()), existing)
    try:
        for variable in recipe["variables"]:  # Those that were added on first use.
            if variable not in block._builder.variables:
                getattr(block, _FIRST_USE.get(variable, "hub"))
    except BaseException:
        blocks_in(model).remove(block)
        raise
    keep_problem(block, **choices)


def _digests_in(recipe: dict[str, Any], model: linopy.Model) -> dict[str, Digest]:
    """By name, the digest of each of the block's rows as they were built."""
    if recipe["format"] > 1:
        return {name: tuple(saved) for name, saved in recipe["digests"].items()}
    digests: dict[str, Digest] = {}
    for name, sums in recipe["digests"].items():
        digests[name] = ()  # No rows have this one, so they count as edited.
        if name in model.constraints and matches_float_sums(model.constraints[name], sums):
            digests[name] = digest(model.constraints[name])
    return digests

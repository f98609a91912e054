"""Finished pieces of a study on disk: a manifest, and one .npz file for each."""

import hashlib
import json
import zipfile
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.costs import Costs, stated_costs
from hubroute.core.problem.delays import Delays
from hubroute.core.problem.encoding import FORMAT, encode_options
from hubroute.core.problem.network import Network, undelayed
from hubroute.core.problem.problem import Problem, is_basic, options_of
from hubroute.core.problem.vehicle import Vehicle
from hubroute.core.util.labels import plain
from hubroute.core.util.tables import is_data_array
from hubroute.io.files import AnyPath, as_path, blaming, check_writable, replacing
from hubroute.io.typed import check_format

Piece = dict[str, Any]


class Checkpoint:
    def __init__(self, folder: AnyPath, inputs: Iterable[Any]) -> None:
        self._folder = as_path(folder)
        digest = hashlib.sha256(json.dumps(list(inputs), default=_as_json).encode()).hexdigest()
        try:
            self._folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the checkpoint folder {folder}: {error.strerror}. Choose another."
            ) from None
        manifest = check_writable(self._folder / "manifest.json")
        if not manifest.exists() and not any(self._folder.glob("*.npz")):
            with replacing(manifest) as draft:
                draft.write_text(json.dumps({"format": FORMAT, "inputs": digest}))
        with blaming(self._folder):
            found = json.loads(manifest.read_text()) if manifest.exists() else {}
            check_format(found)
            if found.get("inputs") != digest:
                raise InputError(
                    "this checkpoint was made from other inputs. Name a new folder, or delete it."
                )

    def load(self, name: str) -> Piece | None:
        try:
            with np.load(self._folder / f"{name}.npz") as arrays:
                return dict(arrays)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):  # It is simply done again.
            return None

    def store(self, name: str, piece: Piece) -> None:
        with replacing(self._folder / f"{name}.npz") as draft:
            np.savez(draft, **piece)


def _as_json(value: Any) -> Any:
    """All that a result depends on, in a form that no library's version changes."""
    if isinstance(value, Problem):
        return [value.network, options_of(value) if is_basic(value) else encode_options(value)]
    if isinstance(value, Network):
        return [value.nodes, value.scenarios, value.values, value.probabilities, undelayed(value)]
    if isinstance(value, Delays | Vehicle | ByScenario):
        return vars(value)
    if isinstance(value, Costs):
        return stated_costs(value)
    if is_data_array(value):
        return [value.dims, list(value.indexes.values()), value.to_numpy()]
    if isinstance(value, pd.DataFrame | pd.Series):
        return [value.axes, value.to_numpy()]
    if isinstance(value, np.ndarray) and value.dtype.kind in "iufb":
        return [value.shape, hashlib.sha256(np.ascontiguousarray(value, "<f8").data).hexdigest()]
    if isinstance(value, Iterable):
        return list(value)
    return plain(value) if plain(value) is not value else repr(value)

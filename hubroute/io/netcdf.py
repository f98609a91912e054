"""netCDF files. Their attribute `hubroute` is JSON, and holds what arrays cannot."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import FORMAT
from hubroute.core.problem.network import Network, undelayed
from hubroute.core.util.labels import listing, plain
from hubroute.core.util.machine import require_memory, require_network_fits
from hubroute.core.util.tables import DIMS, as_matrices
from hubroute.io import typed
from hubroute.io.files import AnyPath, check_writable, read_bytes, replacing
from hubroute.io.shape import Table
from hubroute.io.units import UNITS

if TYPE_CHECKING:
    import xarray as xr


def is_netcdf(path: Path) -> bool:
    return path.is_file() and read_bytes(path, 4) in (
        b"\x89HDF",
        b"CDF\x01",
        b"CDF\x02",
        b"CDF\x05",
    )


def save_network(network: Network, path: AnyPath) -> None:
    with replacing(check_writable(path, [".nc"])) as draft:
        write(draft, network, {}, {})


def write(path: Path, network: Network, arrays: dict[str, Any], document: dict[str, Any]) -> None:
    import xarray as xr

    arrays = {
        "times": (DIMS, network.values),
        "weight": ("scenario", network.probabilities),
        **arrays,
    }
    if (before_delays := undelayed(network)) is not None:
        arrays["undelayed"] = (DIMS[1:], before_delays)
    coords = {dim: storable(network.nodes) for dim in ("node", *DIMS[1:])}
    about = json.dumps({"format": FORMAT, **document, "network": typed.describe(network)})
    attrs = {"format": document.get("format", FORMAT), "hubroute": about}
    dataset = xr.Dataset(arrays, {**coords, "scenario": storable(network.scenarios)}, attrs)
    write_dataset(dataset, path, encoding={"times": {"zlib": True, "complevel": 1}})


def write_dataset(dataset: xr.Dataset, path: Path, encoding: dict[str, Any] | None = None) -> None:
    """Raises OSError if the file cannot be written, as every other writer does."""
    try:
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
    except RuntimeError as error:
        raise OSError(f"the disk may be full ({error})") from error


def storable(index: pd.Index) -> np.ndarray:
    """Labels as other programs can read them."""
    if index.dtype.kind in "iuf":
        return index.to_numpy()
    return np.array([str(plain(label)).replace("\0", "") for label in index], dtype=object)


def open_dataset(path: Path) -> tuple[xr.Dataset, dict[str, Any] | None]:
    """The file's arrays, and its JSON if hubroute wrote it."""
    import xarray as xr

    try:
        with xr.open_dataset(path, engine="netcdf4") as dataset:
            require_network_fits(dataset.sizes.get("origin", 0), dataset.sizes.get("scenario", 1))
            require_memory(4 * dataset.nbytes, "it", "Keep only the times in it.")
            dataset.load()
    except (OSError, RuntimeError) as error:
        raise InputError(f"it cannot be opened as netCDF ({error}). Write it again.") from None
    document = json.loads(dataset.attrs["hubroute"]) if "hubroute" in dataset.attrs else None
    if document is not None:
        typed.check_format(document)
    return dataset, document


def network_in(dataset: xr.Dataset, document: dict[str, Any]) -> Network:
    times = dataset["times"].transpose(*DIMS).to_numpy()
    return typed.restore(document["network"], times, dataset.get("undelayed"))


def load_network(path: Path) -> Network | Table:
    """A network that hubroute saved, whole; or a table from any other file."""
    dataset, document = open_dataset(path)
    if document is not None and _is_as_saved(dataset, document["network"]):
        return network_in(dataset, document)
    names = [
        name for name, array in dataset.items() if set(DIMS[1:]) <= set(array.dims) <= set(DIMS)
    ]
    if "times" not in names and len(names) != 1:
        raise InputError(
            f"it needs one variable over origin, destination and perhaps scenario, or one named "
            f"times; it has {listing(names or dataset)}."
        )
    times = dataset["times" if "times" in names else names[0]]
    for dim in DIMS[1:]:
        labels = times[dim].to_numpy() if dim in times.indexes else np.arange(times.sizes[dim]) + 1
        times = times.assign_coords({dim: _as_text(labels)})
    weights = None
    if "scenario" in times.dims:
        if "scenario" in times.indexes and times["scenario"].dtype.kind == "S":
            times = times.assign_coords(scenario=_as_text(times["scenario"].to_numpy()))
        weights = dataset.get("weight", dataset.get("weights"))
    stated = str(times.attrs.get("units", times.attrs.get("unit", ""))).strip().lower()
    values, nodes, scenarios = as_matrices(times, "times")
    if stated in ("d", "day", "days"):
        values, stated = values * 24, "h"
    if stated not in ("", "1", *UNITS):
        raise InputError(
            f"its unit is {stated!r}. Convert it to seconds, minutes, hours, m, km or miles."
        )
    unit = "min" if times.dtype.kind == "m" else UNITS.get(stated, "")
    shares = None if weights is None else weights.to_numpy()
    return Table(
        "netCDF",
        values,
        list(nodes),
        unit,
        tuple(scenarios),
        shares,
        is_abstract=document is not None,
    )


def _as_text(labels: np.ndarray) -> np.ndarray:
    """Classic netCDF holds text as bytes."""
    if labels.dtype.kind != "S":
        return labels
    try:
        return np.char.decode(labels, "utf-8")
    except UnicodeDecodeError:
        return np.char.decode(labels, "latin-1")


def _is_as_saved(dataset: xr.Dataset, about: dict[str, Any]) -> bool:
    """Whether the JSON still describes the arrays: xarray keeps attributes through a selection."""
    shape = (len(about["scenarios"]), len(about["nodes"]), len(about["nodes"]))
    if "times" not in dataset or dataset["times"].dims != DIMS or dataset["times"].shape != shape:
        return False
    saved = typed.restore(about, np.zeros(shape), None)
    axes = zip(DIMS, (saved.scenarios, saved.nodes, saved.nodes), strict=True)
    return all(dataset[dim].to_numpy().tolist() == storable(index).tolist() for dim, index in axes)

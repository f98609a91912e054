"""Write a study's result in the format that a file's extension asks for."""

import json
import math
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from hubroute.core.util.labels import plain
from hubroute.io.files import check_writable, replacing
from hubroute.io.netcdf import storable, write_dataset
from hubroute.io.sheets import write_sheets
from hubroute.io.stops import write_frame_csv
from hubroute.report.save import PICTURES
from hubroute.study.plots import plot
from hubroute.study.tabulate import tables

SUFFIXES = (".nc", ".json", ".csv", ".xlsx", *PICTURES)


def as_json(result: xr.Dataset) -> str:
    """The layout of `Dataset.to_dict`, with null for inf and NaN."""

    def cleaned(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: cleaned(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [cleaned(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else plain(value)

    return json.dumps({"format": result.attrs["format"], **cleaned(result.to_dict())})


def save_result(result: xr.Dataset, path: Path) -> None:
    with replacing(check_writable(path, SUFFIXES)) as draft:
        if draft.suffix == ".nc":
            labels = {dim: storable(index) for dim, index in result.indexes.items()}
            names = {
                x: (a.dims, storable(pd.Index(a.data)))
                for x, a in result.items()
                if a.dtype == object
            }
            write_dataset(result.assign(names).assign_coords(labels), draft)
        elif draft.suffix == ".json":
            draft.write_text(as_json(result))
        elif draft.suffix == ".csv":
            write_frame_csv(next(iter(tables(result).values())), draft)
        elif draft.suffix == ".xlsx":
            write_sheets(tables(result), draft)
        else:
            from hubroute.report.map import write_figure

            write_figure(plot(result), draft)

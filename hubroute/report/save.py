"""Write a solution in the format that a file's extension asks for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.problem.network import Network
from hubroute.core.solution.solution import Solution
from hubroute.core.util.durations import start_of_day
from hubroute.io import saved, stops
from hubroute.io.files import AnyPath, check_writable, replacing
from hubroute.report import geojson, page, workbook
from hubroute.report.change import compare
from hubroute.report.story import Extras

PICTURES = (".png", ".svg", ".pdf")


def _write_map(solution: Solution, path: Path) -> None:
    from hubroute.report.map import write_figure

    write_figure(solution.plot(), path)


_WRITERS: dict[str, Callable[[Solution, Path], None]] = {
    ".json": saved.write_json,
    ".nc": saved.write_netcdf,
    ".csv": stops.write_csv,
    ".geojson": geojson.write_geojson,
    **dict.fromkeys(PICTURES, _write_map),
}
# These also show clock times and a baseline.
REPORTS: dict[str, Callable[[Solution, Path, Extras], None]] = {
    ".xlsx": workbook.write_workbook,
    ".html": page.write_page,
}


def check_output(path: AnyPath, network: Network) -> Path:
    """Raise, before any solving, what saving a solution on this network would."""
    path = check_writable(path, [*_WRITERS, *REPORTS])
    if path.suffix.lower() == ".geojson":
        geojson.places_of(network)
    return path


def save_solution(solution: Solution, path: AnyPath, start: Any, baseline: Solution | None) -> None:
    network = solution.problem.network
    with replacing(check_output(path, network)) as draft:
        if draft.suffix in REPORTS:
            change = None if baseline is None else compare(solution, baseline)
            extras = Extras(start_of_day(start, network.unit), change)
            REPORTS[draft.suffix](solution, draft, extras)
        elif start is None and baseline is None:
            _WRITERS[draft.suffix](solution, draft)
        else:
            raise InputError(f"A {draft.suffix} shows no start or baseline. Use .xlsx or .html.")

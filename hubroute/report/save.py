"""Write a solution in the format that a file's extension asks for."""

from collections.abc import Callable
from pathlib import Path

from hubroute.core.network import Network
from hubroute.core.solution import Solution
from hubroute.io import saved, stops
from hubroute.io.files import AnyPath, check_writable, replacing
from hubroute.report import geojson, page

PICTURES = (".png", ".svg", ".pdf")


def _write_map(solution: Solution, path: Path) -> None:
    from hubroute.report.map import write_figure

    write_figure(solution.plot(), path)


_WRITERS: dict[str, Callable[[Solution, Path], None]] = {
    ".json": saved.write_json,
    ".nc": saved.write_netcdf,
    ".csv": stops.write_csv,
    ".xlsx": stops.write_xlsx,
    ".geojson": geojson.write_geojson,
    **dict.fromkeys(PICTURES, _write_map),
    ".html": page.write_page,
}


def check_output(path: AnyPath, network: Network) -> Path:
    """Raise, before any solving, what saving a solution on this network would."""
    path = check_writable(path, _WRITERS)
    if path.suffix.lower() == ".geojson":
        geojson.places_of(network)
    return path


def save_solution(solution: Solution, path: AnyPath) -> None:
    with replacing(check_output(path, solution.problem.network)) as draft:
        _WRITERS[draft.suffix](solution, draft)

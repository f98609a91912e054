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
from hubroute.report.story import Story

PICTURES = (".png", ".svg", ".pdf")


def _write_map(solution: Solution, path: Path) -> None:
    from hubroute.report.map import write_figure

    write_figure(solution.plot(), path)


_WRITERS: dict[str, Callable[[Solution, Path], None]] = {
    ".csv": stops.write_csv,
    ".geojson": geojson.write_geojson,
    **dict.fromkeys(PICTURES, _write_map),
}
# These keep the start.
WHOLE: dict[str, Callable[[Solution, Path, float | None], None]] = {
    ".json": saved.write_json,
    ".nc": saved.write_netcdf,
}
# These show clock times and a baseline.
REPORTS: dict[str, Callable[[Story, Path], None]] = {
    ".xlsx": workbook.write_workbook,
    ".html": page.write_page,
}


def check_output(path: AnyPath, network: Network) -> Path:
    """Raise, before any solving, what saving a solution on this network would."""
    path = check_writable(path, [*WHOLE, *_WRITERS, *REPORTS])
    if path.suffix.lower() == ".geojson":
        geojson.places_of(network)
    return path


def save_solution(solution: Solution, path: AnyPath, start: Any, baseline: Solution | None) -> None:
    suffix = check_output(path, solution.problem.network).suffix.lower()
    if suffix not in REPORTS and (
        baseline is not None or (start is not None and suffix in _WRITERS)
    ):
        unshown = "start" if baseline is None else "baseline"
        raise InputError(f"A {suffix} shows no {unshown}. Use .xlsx or .html.")
    seconds = start_of_day(start, solution.problem.network.unit)
    save_story(Story.of(solution, seconds, baseline), path)


def save_story(story: Story, path: AnyPath) -> None:
    """Each kind of file takes as much of it as it can hold."""
    figures = story.figures
    with replacing(check_output(path, figures.network)) as draft:
        if draft.suffix in REPORTS:
            REPORTS[draft.suffix](story, draft)
        elif draft.suffix in WHOLE:
            if figures.rules is not figures.problem:
                raise InputError(f"{path} can only hold a plan that keeps its rules. Use .xlsx.")
            WHOLE[draft.suffix](story.solution, draft, figures.start)
        else:
            _WRITERS[draft.suffix](story.solution, draft)

"""Options that say where results go."""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli.groups import panel
from hubroute.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from hubroute import Network, Solution

_writing = panel("Output")


@dataclass
class Output:
    as_json: Annotated[bool, _writing("Print JSON instead of a summary.", "--json")] = False
    output: Annotated[
        list[Path] | None,
        _writing(
            "Also write a file, of the kind that its extension names. Repeat it.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None

    def check_for_solution(self, network: "Network", *inputs: str | None) -> None:
        from hubroute.report.save import check_output

        for path in self.output or ():
            spare_inputs(check_output(path, network), *inputs)

    def check_for_study(self, *inputs: str | None) -> None:
        from hubroute.io.files import check_writable
        from hubroute.study.save import SUFFIXES

        for path in self.output or ():
            spare_inputs(check_writable(path, SUFFIXES), *inputs)

    def give_solution(
        self, solution: "Solution", start: str | None = None, baseline: "Solution | None" = None
    ) -> None:
        from hubroute.report.save import REPORTS

        def save(path: Path) -> None:
            is_report = path.suffix.lower() in REPORTS
            solution.save(path, **({"start": start, "baseline": baseline} if is_report else {}))  # type: ignore[arg-type]

        self._give((_as_json if self.as_json else _as_text)(solution, start, baseline), save)

    def give_study(self, result: "xr.Dataset") -> None:
        from hubroute.core.solution.summary import duration
        from hubroute.study import tables
        from hubroute.study.save import as_json, save_result

        parts = (
            f"{title}\n{table.to_string(index=False, float_format=duration, na_rep='-')}"
            for title, table in tables(result).items()
        )
        self._give(
            as_json(result) if self.as_json else "\n\n".join(parts),
            lambda path: save_result(result, path),
        )

    def _give(self, text: str, save: Callable[[Path], Any]) -> None:
        """A file that fails, or a closed pipe, must not cost the user the other results."""
        failures = []
        try:
            print(text, flush=True)
        finally:
            for path in self.output or ():
                try:
                    save(path)
                    print(f"Wrote {path}", file=sys.stderr)
                except InputError as error:
                    failures.append(str(error))
        if failures:
            raise InputError("\n".join(failures))


def _as_text(solution: "Solution", start: str | None, baseline: "Solution | None") -> str:
    from hubroute.core.util.durations import on_the_clock, start_of_day
    from hubroute.report.change import compare

    parts, unit = [str(solution)], solution.problem.network.unit
    if (seconds := start_of_day(start, unit)) is not None:
        last = on_the_clock(seconds, solution.worst_time.max().item(), unit)
        parts.append(f"Collection starts at {start}, and the last delivery is on {last}.")
    return "\n\n".join(parts if baseline is None else [*parts, str(compare(solution, baseline))])


def _as_json(solution: "Solution", start: str | None, baseline: "Solution | None") -> str:
    from hubroute.core.util.labels import plain
    from hubroute.report.change import compare

    answer = solution.to_dict()
    if start is not None:
        calls = solution.timetable(solution.worst_time.to_series().idxmax(), start).astype(object)
        answer["timetable"] = calls.where(calls.notna(), None).to_dict("records")
    if baseline is not None:
        answer["baseline"] = compare(solution, baseline).to_dict()
    return json.dumps(answer, default=plain)


def spare_inputs(path: Path, *inputs: str | None) -> None:
    # Path.exists raises on a long name.
    known = (name for name in inputs if name and os.path.exists(name))  # noqa: PTH110
    if path.exists() and any(map(path.samefile, known)):
        raise InputError(f"Writing {path} would overwrite an input. Choose another name.")

"""Options that say where results go."""

import contextlib
import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubroute.cli.groups import panel
from hubroute.cli.signals import INTERRUPTED_STATUS
from hubroute.core.errors import InputError
from hubroute.core.messages import for_command

if TYPE_CHECKING:
    import xarray as xr

    from hubroute import Diff, Network, Problem, Solution
    from hubroute.report.story import Story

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

    def check_for_study(self, *inputs: str | None, suffixes: tuple[str, ...] = ()) -> None:
        from hubroute.io.files import check_writable
        from hubroute.study.save import SUFFIXES

        for path in self.output or ():
            spare_inputs(check_writable(path, suffixes or SUFFIXES), *inputs)

    def give_solution(
        self,
        solution: "Solution",
        start: str | None = None,
        baseline: "Solution | None" = None,
        rules: "Problem | None" = None,
    ) -> None:
        """`rules` are those that were asked for, if the plan breaks some."""
        from hubroute.core.util.durations import start_of_day
        from hubroute.report.save import save_story
        from hubroute.report.story import Story

        seconds = start_of_day(start, solution.problem.network.unit)

        @cache
        def story() -> Story:
            return Story.of(solution, seconds, baseline, rules)

        def text() -> str:
            return _as_json(story(), start) if self.as_json else _as_text(story())

        self._give(text, lambda path: save_story(story(), path))

    def give_study(self, result: "xr.Dataset") -> None:
        from hubroute.study.save import as_json, save_result
        from hubroute.study.text import as_text

        def text() -> str:
            return as_json(result) if self.as_json else as_text(result)

        self._give(text, lambda path: save_result(result, path))

    def give_diff(self, changes: "Diff") -> None:
        self._give(
            lambda: json.dumps(changes.to_dict()) if self.as_json else str(changes), changes.save
        )

    def _give(self, text: Callable[[], str], save: Callable[[Path], Any]) -> None:
        """Print the text, and save each file. A file that fails must not cost the others."""
        unwritten = list(self.output or ())
        failures: list[Exception] = []
        try:
            try:
                print(text(), flush=True)
            except OSError as error:  # A closed pipe must not cost the files either.
                failures.append(error)
            for path in list(unwritten):
                try:
                    save(path)
                except InputError as error:
                    failures.append(error)
                    continue
                unwritten.remove(path)
                with contextlib.suppress(OSError):  # The terminal may have gone.
                    print(f"Wrote {path}", file=sys.stderr)
        except KeyboardInterrupt:
            skipped = ", ".join(map(str, unwritten)) or "nothing"
            print(f"Interrupted. Not written: {skipped}.", file=sys.stderr)
            raise typer.Exit(INTERRUPTED_STATUS) from None
        if refused := [error.marked for error in failures if isinstance(error, InputError)]:
            raise InputError("\n".join(refused))
        if failures:
            raise failures[0]


def _as_text(story: "Story") -> str:
    from hubroute.core.wording.summary import summarize

    if story.change is None:
        return summarize(story.figures, for_command)
    text = summarize(story.figures, for_command, [story.change.hubs_in_words()])
    return f"{text}\n\n{story.change}"


def _as_json(story: "Story", start: str | None) -> str:
    from hubroute.core.problem.encoding import encode_options
    from hubroute.core.util.labels import plain
    from hubroute.core.wording.remarks import breaches

    figures, change = story
    solution = story.solution
    answer = solution.to_dict()
    if figures.rules is not figures.problem:
        answer.update(status="invalid", problem=encode_options(figures.rules))
        answer["breaks"] = list(breaches(figures))
    if start is not None:
        calls = solution.timetable(solution.worst_time.to_series().idxmax(), start).astype(object)
        answer["timetable"] = calls.where(calls.notna(), None).to_dict("records")
    if change is not None:
        answer["baseline"] = change.to_dict()
    return json.dumps(answer, default=plain)


def spare_inputs(path: Path, *inputs: str | None) -> None:
    # Path.exists raises on a long name.
    known = (name for name in inputs if name and os.path.exists(name))  # noqa: PTH110
    if path.exists() and any(map(path.samefile, known)):
        raise InputError(f"Writing {path} would overwrite an input. Choose another name.")

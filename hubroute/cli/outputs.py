"""Options that say where results go."""

import json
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

    def give_solution(self, solution: "Solution") -> None:
        self._give(json.dumps(solution.to_dict()) if self.as_json else str(solution), solution.save)

    def give_study(self, result: "xr.Dataset") -> None:
        from hubroute.core.summary import duration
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


def spare_inputs(path: Path, *inputs: str | None) -> None:
    if path.exists() and any(
        name and Path(name).exists() and path.samefile(name) for name in inputs
    ):
        raise InputError(f"Writing {path} would overwrite an input. Choose another name.")

"""What `hubroute solve` would solve, for use in Python."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

import hubroute as hr

if TYPE_CHECKING:
    from hubroute import Problem, Solution


@dataclass(frozen=True)
class Study:
    """A problem, with all else that its files and settings say. Get one from `load_study`.

    Attributes:
        problem: The network and the rules.
        baseline: Today's network, if there is one.
        start: When collection starts, such as `"19:00"`, for `Solution.save`; or None.
        arguments: The further keywords for `solve`, such as `time_limit`.
        notes: How the files were understood.
    """

    problem: Problem
    baseline: Solution | None
    start: str | None
    arguments: dict[str, Any]
    notes: tuple[str, ...]

    def solve(self, **changes: Any) -> Solution:
        """Solve it from its baseline. The keywords are those of `solve`, and beat its own."""
        return hr.solve(self.problem, **{"baseline": self.baseline, **self.arguments, **changes})


def load_study(
    source: str | PathLike[str] | None = None,
    config: str | PathLike[str] | None = None,
    **settings: Any,
) -> Study:
    """Read what `hubroute solve` would, and solve nothing. It prints and writes nothing.

    Args:
        source: A workbook, any other file of roads, or a built-in name. A file that ends in
            `.toml` is taken as the `config`.
        config: A file of settings, which may name the `source`.
        **settings: Any flags, such as `min_on_time="80%"`. They beat those in the files.
    """
    from hubroute.cli.app import solve_flags
    from hubroute.cli.designs import prepare

    arguments = []
    if source is not None and fspath(source).lower().endswith(".toml") and config is None:
        config = source
    elif source is not None:
        settings["source"] = fspath(source)
    if config is not None:
        arguments = ["--config", fspath(config)]
    flags = solve_flags(arguments, settings)
    flags["reading"].is_quiet = True
    flags.pop("output")
    return prepare(**flags)

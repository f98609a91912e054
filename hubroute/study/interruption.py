"""What is left of a study that Ctrl-C has stopped."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.design.design import Design
from hubroute.core.util.labels import plain
from hubroute.io.files import AnyPath
from hubroute.study.checkpoint import Checkpoint, Piece


class Stage(NamedTuple):
    name: str
    size: int
    done: dict[int, Piece]
    describe: Callable[[int], dict[str, Any]] | None  # What sets a piece apart, such as its cell.


class StudyInterrupted(KeyboardInterrupt):
    """Its text is a table of what was finished, and how to resume."""

    def __init__(
        self, stages: list[Stage], nodes: pd.Index, inputs: list[Any] | None, folder: AnyPath | None
    ) -> None:
        super().__init__()
        self._stages, self._nodes, self._inputs, self.folder = stages, nodes, inputs, folder

    @property
    def has_work(self) -> bool:
        return any(stage.done for stage in self._stages)

    def keep(self, folder: AnyPath) -> None:
        """Write the finished pieces to a new checkpoint."""
        checkpoint, self.folder = Checkpoint(folder, self._inputs or ()), folder
        for stage in self._stages:
            for number, piece in stage.done.items():
                checkpoint.store(f"{stage.name}-{number}", piece)

    def finished(self) -> str:
        parts = []
        for stage in self._stages:
            parts.append(f"{stage.name.capitalize()}: {len(stage.done):,} of {stage.size:,} done")
            if stage.done:
                parts.append(
                    self._table(stage).to_string(
                        index=False, float_format="{:.6g}".format, na_rep="-"
                    )
                )
        return "\n".join(parts)

    def _table(self, stage: Stage) -> pd.DataFrame:
        pieces = dict(sorted(stage.done.items()))
        first = next(iter(pieces.values()))
        if names := [name for name in ("replanned", "held", "best") if name in first]:
            times = {
                name: np.concatenate([piece[name] for piece in pieces.values()]) for name in names
            }
            return pd.DataFrame(
                {"plan": name, "scenarios": len(x), "mean": x.mean(), "most": x.max()}
                for name, x in times.items()
            )
        return pd.DataFrame(self._row(stage, *pair) for pair in pieces.items())

    def _row(self, stage: Stage, number: int, piece: Piece) -> dict[str, Any]:
        row = stage.describe(number) if stage.describe else {"piece": number + 1}
        names = ("status", "objective", "gap", "value")
        row.update({name: np.asarray(piece[name]).item() for name in names if name in piece})
        is_hub = Design(piece["successor"]).is_hub
        return {**row, "chosen": ", ".join(str(plain(node)) for node in self._nodes[is_hub])}

    def __str__(self) -> str:
        if self._inputs is None:
            return self.finished()
        if self.folder is None:
            return f"{self.finished()}\nGive checkpoint= a folder to be able to resume."
        return f"{self.finished()}\nTo resume, call it again with checkpoint={str(self.folder)!r}."

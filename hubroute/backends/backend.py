"""What a backend is given, and what it must answer."""

import importlib.util
import math
import shutil
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from hubroute.backends.workspace import Workspace
from hubroute.core.errors import InputError
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams

if TYPE_CHECKING:
    from hubroute.backends.program import Program

End = Literal["optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "stopped"]
NO_LIMIT = 1e9


@dataclass(frozen=True, kw_only=True)
class Settings(SolveParams):
    """The settings of a run that uses a solver. They mean the same on every solver.

    Attributes:
        solver: Its name.
        log: True for stderr, or a file to append to.
        native: Options by the solver's own names. They override all others.
        careful: Whether to trade speed for the tightest tolerances.
    """

    solver: str
    log: bool | Path
    native: dict[str, Any]
    careful: bool = False


class Report(NamedTuple):
    """Why the solver ended, the best columns that it found, and its bound on their cost."""

    end: End
    values: np.ndarray | None = None
    bound: float = -np.inf
    duals: np.ndarray | None = None  # Of an LP's rows, if the job wants them.


@dataclass
class Job:
    program: "Program"
    settings: Settings
    clock: Clock
    space: Workspace
    wants_duals: bool = False
    start: tuple[np.ndarray, np.ndarray] | None = None  # Some columns, and their values.
    first: np.ndarray | None = None  # Columns to branch on before the others.
    # The backend sets this to something that ends the solve early, from another thread.
    cancel: Callable[[], Any] = field(default=lambda: None)

    @property
    def folder(self) -> Path:
        return self.space.folder

    @property
    def log(self) -> Path:
        return self.folder / "solver.log"

    def model_file(self) -> Path:
        from hubroute.backends.program import write

        return write(self.program, self.folder / "model.mps")


class Backend(ABC):
    name: ClassVar[str]
    module: ClassVar[str] = ""
    command: ClassVar[str] = ""
    remedy: ClassVar[str]
    remark: ClassVar[str] = ""
    takes_start: ClassVar[bool] = True
    takes_priorities: ClassVar[bool] = True
    # The solver's own names for the time limit, gap, threads and seed; None where it has none.
    option_names: ClassVar[tuple[str, str, str | None, str]]
    fixed_options: ClassVar[dict[str, Any]] = {}
    careful_options: ClassVar[dict[str, Any]] = {}
    # Its options for the cost that solutions must beat, when minimising and when maximising.
    cutoff_names: ClassVar[tuple[str, ...]] = ()
    clock_step: ClassVar[float] = 0.1  # How much earlier than the deadline it may stop.
    # What keeps it quiet when linopy, not `run`, drives it.
    quiet_options: ClassVar[dict[str, Any]] = {}

    def is_installed(self) -> bool:
        return bool(
            shutil.which(self.command) if self.command else importlib.util.find_spec(self.module)
        )

    def options(self, settings: Settings, clock: Clock) -> dict[str, Any]:
        """Call this last, so that handing the model over counts against the time limit."""
        seconds = float(np.clip(clock.remaining, 1e-3, NO_LIMIT))
        # Solvers divide the gap by different things; half of it is safe whichever they choose.
        values = seconds, settings.gap / 2, settings.threads, settings.seed % 2_000_000_000
        named = {name: value for name, value in zip(self.option_names, values, strict=True) if name}
        if settings.careful:
            careful = self.careful_options
        else:
            careful = {}
        return {**named, **self.fixed_options, **careful, **settings.native}

    def _is_cutoff(self, name: str) -> bool:
        return name.lower() in map(str.lower, self.cutoff_names)

    def cutoff_in(self, native: dict[str, Any], sign: float) -> float:
        """As a cost to be minimised."""
        for name in filter(self._is_cutoff, native):
            if not isinstance(native[name], Real) or math.isnan(native[name]):
                raise self.bad_option(name, native[name])
            return sign * float(native[name])
        return math.inf

    def with_cutoff(self, native: dict[str, Any], cutoff: float) -> dict[str, Any]:
        """The solver sees a scaled cost, always minimised, and its cutoff must match."""
        others = {name: value for name, value in native.items() if not self._is_cutoff(name)}
        if math.isfinite(cutoff):
            return {**others, self.cutoff_names[0]: cutoff}
        return others

    @abstractmethod
    def run(self, job: Job) -> Report:
        """Solve, logging to `job.log` only. Called in a thread of its own."""

    def native_bound(self, solver_model: Any) -> float | None:
        """The bound in what linopy keeps after solving, where it reports none itself."""
        return None

    def proves_infeasible(self, condition: str, raw_status: str) -> bool:
        """Whether a solve by linopy that ended so has proven infeasibility."""
        return condition == "infeasible"

    def bad_option(self, name: str, value: Any) -> InputError:
        return InputError(
            f"{self.name} does not accept the option {name}={value!r}. Check `solver_options` "
            "against the solver's manual."
        )

    def too_large(self, job: Job, limit: int) -> InputError:
        rows, columns = job.program.rows.shape
        return InputError(
            f"The free edition of {self.name} stops at {limit:,} variables or rows, and this model "
            f"has {columns:,} and {rows:,}. Install a full licence, or use highs or scip."
        )


def run_command(job: Job, arguments: list[str], grace: float, stop: Callable[[Any], None]) -> str:
    """Run a solver in the job's folder, and return its log. `stop(process)` ends it early."""
    with job.log.open("wb") as log:
        # In a group of its own, the solver gets no Ctrl-C but through `stop`.
        process = subprocess.Popen(
            arguments, cwd=job.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )  # fmt: skip
        job.space.tell(process.pid)
        killer = threading.Timer(grace, process.kill)

        def cancel() -> None:
            job.cancel = lambda: None
            stop(process)
            killer.start()

        job.cancel = cancel
        process.wait()
        job.space.tell("")
        killer.cancel()
    return job.log.read_text(errors="replace")

"""Which solvers there are, and the checking of their options."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from hubroute.backends.backend import Backend, Settings
from hubroute.backends.solvers.cbc import Cbc
from hubroute.backends.solvers.cplex import Cplex
from hubroute.backends.solvers.glpk import Glpk
from hubroute.backends.solvers.gurobi import Gurobi
from hubroute.backends.solvers.highs import Highs
from hubroute.backends.solvers.scip import Scip
from hubroute.core.errors import InputError
from hubroute.core.util.labels import suggestion
from hubroute.core.util.solve_params import SolveParams
from hubroute.io.files import check_writable

BACKENDS: dict[str, Backend] = {
    backend.name: backend for backend in (Highs(), Scip(), Cbc(), Glpk(), Gurobi(), Cplex())
}
DEFAULT = Highs.name


def other_solvers() -> list[str]:
    """Those that linopy finds and that have no backend here."""
    import linopy

    return [name for name in linopy.available_solvers if name not in BACKENDS]


def check_solver(solver: Any) -> str:
    if solver is None:
        name = DEFAULT
    else:
        name = str(solver).lower()
    if name in BACKENDS:
        if not BACKENDS[name].is_installed():
            raise InputError(
                f"The solver {name} is not installed: {BACKENDS[name].remedy}, or use {DEFAULT}."
            )
    elif name not in other_solvers():
        from linopy.solvers import SolverName

        if name in {known.value for known in SolverName}:
            raise InputError(f"The solver {name} is not installed. Install it, or use {DEFAULT}.")
        raise InputError(f"There is no solver {solver!r}. {suggestion(name, BACKENDS)}")
    return name


def make_settings(
    params: SolveParams, solver: Any, log: Any = False, native: Any = None
) -> Settings:
    """Check a user's choice of solver, log and options. Raises InputError."""
    if native is not None and not isinstance(native, Mapping):
        raise InputError(
            f"`solver_options` must be a dict of the solver's own options; got {native!r}."
        )
    bad = [key for key in native or () if not isinstance(key, str)]
    if bad:
        raise InputError(f"`solver_options` must have names as keys; got {bad[0]!r}.")
    name = check_solver(solver)
    if isinstance(log, str | PathLike):
        log = check_writable(log)
    else:
        log = bool(log)
    return Settings(**vars(params), solver=name, log=log, native=dict(native or {}))


def missing_features(
    settings: Settings, start: bool = False, priorities: bool = False
) -> list[str]:
    """A notice for each thing that is asked of the solver and that it will not do."""
    name = settings.solver
    backend = BACKENDS.get(settings.solver)
    notices = []
    if backend is None and not settings.native:
        notices.append(
            f"{name} is given no time limit, gap, threads or seed. Use `solver_options`."
        )
    for is_asked, feature, ability in (
        (start, "warm start", "takes_start"),
        (priorities, "branching priorities", "takes_priorities"),
    ):
        if is_asked and not getattr(backend, ability, False):
            able = ", ".join(other.name for other in BACKENDS.values() if getattr(other, ability))
            notices.append(f"{name} takes no {feature}, and runs without. These do: {able}.")
    return notices

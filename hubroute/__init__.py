"""Design parcel networks whose slowest delivery is fast, even when roads are delayed.

The names in `__all__` are the public interface. Modules beneath them are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hubroute.core.errors import (
    AuditError,
    HubrouteError,
    HubrouteWarning,
    InfeasibleError,
    InputError,
    InvalidAnswer,
    MissingColumn,
    NoSolutionError,
    NotInFormulation,
    NotLowered,
    OutOfTime,
    Unbounded,
)

if TYPE_CHECKING:
    from hubroute import datasets, study
    from hubroute.cli.study import Study, load_study
    from hubroute.core.problem.costs import Costs
    from hubroute.core.problem.delays import DelayBudget, Delays
    from hubroute.core.problem.network import Network
    from hubroute.core.problem.problem import Problem
    from hubroute.core.problem.vehicle import Vehicle
    from hubroute.core.solution.audit import audit
    from hubroute.core.solution.solution import Solution
    from hubroute.io.flows import read_flows
    from hubroute.io.read import read_network
    from hubroute.io.saved import load_solution
    from hubroute.methods.solve import solve
    from hubroute.methods.solve_model import solve_model
    from hubroute.model.block import Block
    from hubroute.model.build import add_to_model
    from hubroute.model.recovery import blocks_of
    from hubroute.report.diff import Diff, diff

__all__ = [
    "AuditError",
    "Block",
    "Costs",
    "DelayBudget",
    "Delays",
    "Diff",
    "HubrouteError",
    "HubrouteWarning",
    "InfeasibleError",
    "InputError",
    "InvalidAnswer",
    "MissingColumn",
    "Network",
    "NoSolutionError",
    "NotInFormulation",
    "NotLowered",
    "OutOfTime",
    "Problem",
    "Solution",
    "Study",
    "Unbounded",
    "Vehicle",
    "add_to_model",
    "audit",
    "blocks_of",
    "datasets",
    "diff",
    "load_solution",
    "load_study",
    "read_flows",
    "read_network",
    "solve",
    "solve_model",
    "study",
]

# Loaded on first use: pandas, numba and linopy take two seconds to import.
_HOMES = {
    "Block": "model.block",
    "Costs": "core.problem.costs",
    "DelayBudget": "core.problem.delays",
    "Delays": "core.problem.delays",
    "Diff": "report.diff",
    "Network": "core.problem.network",
    "Problem": "core.problem.problem",
    "Solution": "core.solution.solution",
    "Study": "cli.study",
    "Vehicle": "core.problem.vehicle",
    "add_to_model": "model.build",
    "audit": "core.solution.audit",
    "blocks_of": "model.recovery",
    "diff": "report.diff",
    "load_solution": "io.saved",
    "load_study": "cli.study",
    "read_flows": "io.flows",
    "read_network": "io.read",
    "solve": "methods.solve",
    "solve_model": "methods.solve_model",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

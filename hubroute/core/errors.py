"""Everything that hubroute raises or warns with."""

import importlib
import inspect
import warnings
from collections.abc import Sequence
from types import ModuleType


class HubrouteError(Exception):
    """Base of every error that hubroute raises on purpose."""


class InputError(HubrouteError, ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class AuditError(InputError):
    """Routes break the rules of the problem. `faults` lists each breach."""

    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(tuple(faults))
        self.faults = tuple(faults)

    def __str__(self) -> str:
        shown = "".join(f"\n  - {fault}" for fault in self.faults[:12])
        more = f"\n  and {len(self.faults) - 12} more" if len(self.faults) > 12 else ""
        return f"The routes are not a valid design:{shown}{more}"


class InfeasibleError(HubrouteError):
    """It is proven that no design meets the rules."""


class NoSolutionError(HubrouteError):
    """The run stopped before it found a design. One may still exist."""


class HubrouteWarning(UserWarning):
    """The call went ahead, but not quite as it was asked."""


def warn(message: str) -> None:
    """At the user's own line, however deep in the package the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "hubroute":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HubrouteWarning, stacklevel=level)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs {module}: {install_hint(extra)}.") from error


def install_hint(extra: str) -> str:
    return f'install the extra hubroute[{extra}] (in a checkout: pip install ".[{extra}]")'

"""Everything that hubroute raises or warns with."""

import importlib
import inspect
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from hubroute.core.messages import Message, for_python, marks_of

_FAULTS_SHOWN = 12


class _Marked:
    """An error or a warning whose text has the marks of `core.messages`."""

    args: tuple[Any, ...]

    def __init__(self, message: Any = "", *more: Any) -> None:
        self.args = (Message(message), *more)

    @property
    def marked(self) -> str:
        """The message, with its marks."""
        return marks_of(self.args[0])

    def __str__(self) -> str:
        return for_python(self.marked)


class HubrouteError(_Marked, Exception):
    """Base of every error that hubroute raises on purpose."""


class InputError(HubrouteError, ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class MissingColumn(InputError):
    """A table has no column of the name or the role that is needed."""


class AuditError(InputError):
    """Routes break the rules of the problem. `faults` lists each breach."""

    def __init__(self, faults: Sequence[str]) -> None:
        self.faults = tuple(map(Message, faults))
        self.args = (self.faults,)

    @property
    def marked(self) -> str:
        """The first few faults, a line each."""
        text = "The routes are not a valid design:"
        for fault in self.faults[:_FAULTS_SHOWN]:
            text += f"\n  - {fault.marked}"
        if len(self.faults) > _FAULTS_SHOWN:
            text += f"\n  and {len(self.faults) - _FAULTS_SHOWN} more"
        return text


class InfeasibleError(HubrouteError):
    """It is proven that no design meets the rules."""


class NoSolutionError(HubrouteError):
    """The run stopped before it found a design. One may still exist.

    Attributes:
        was_interrupted: Whether Ctrl-C stopped it.
    """

    def __init__(self, *args: Any, was_interrupted: bool = False) -> None:
        super().__init__(*args)
        self.was_interrupted = was_interrupted


class OutOfTime(NoSolutionError):
    """Time, or the user, stopped the solver. Nothing else may be blamed on the time limit."""


class Unbounded(InputError):
    """The objective can be bettered without end."""


class NotLowered(InputError):
    """The search cannot stand in for this model. `reason` names the part at fault."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    @property
    def marked(self) -> str:
        """The whole message."""
        return f"The search cannot take {self.reason}. Use `method='auto'` or 'milp'."


class NotInFormulation(InputError, AttributeError):
    """The block has no such variable, but one of the formulation `needed` would."""

    needed = "vehicle"


class InvalidAnswer(NoSolutionError):
    """The values meet the rows within tolerance, but the routes fail the audit."""


class HubrouteWarning(_Marked, UserWarning):
    """The call went ahead, but not quite as it was asked."""


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "hubroute":
        frame = frame.f_back
        level += 1
    warnings.warn(HubrouteWarning(message), stacklevel=level)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs {module}: {install_hint(extra)}.") from error


def install_hint(extra: str) -> str:
    """Words that tell how to install an extra."""
    return f'install the extra hubroute[{extra}] (in a checkout: pip install ".[{extra}]")'

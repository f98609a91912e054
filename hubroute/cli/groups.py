"""Lets commands share options: a parameter that is a dataclass stands for all its fields."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import typer

_METAVARS = {bool: " ", int: "N", float: "X", Path: "FILE"}


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flat signature that typer wants. Of two of one name, the later wins."""
    groups: dict[str, Any] = {}
    parameters: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters.update(inspect.signature(groups[name]).parameters)
        else:
            parameters[name] = parameter
    own = set(inspect.signature(command).parameters) - set(groups)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        filled = {
            name: group(
                **{f.name: values[f.name] for f in dataclasses.fields(group) if f.name not in own}
            )
            for name, group in groups.items()
        }
        command(**filled, **{name: values[name] for name in own})

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters.values()]
    flat = [_with_metavar(parameter) for parameter in flat]
    vars(run)["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def _with_metavar(parameter: inspect.Parameter) -> inspect.Parameter:
    """Typer would show the name of the Python type."""
    kind, *notes = get_args(parameter.annotation) or [None]
    for option in notes:
        if isinstance(option, typer.models.OptionInfo) and option.metavar is None:
            kinds = {kind, *get_args(kind)}
            option.metavar = next((word for key, word in _METAVARS.items() if key in kinds), "NAME")
    return parameter


def panel(title: str) -> Callable[..., Any]:
    """A maker of options that the help lists under `title`."""

    def option(text: str, *flags: str, metavar: str | None = None) -> Any:
        return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=title)

    return option

"""Lets commands share options: a parameter that is a dataclass stands for all its fields."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer

_METAVARS = {bool: " ", int: "N", float: "X", Path: "FILE"}
_CONFIG_HELP = (
    "Any flags, from TOML: time-limit = 120. Flags beat it, and it beats a sheet Settings."
)
_CONFIG = inspect.Parameter(
    "config",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[Path | None, typer.Option(help=_CONFIG_HELP)],
)


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flat signature that typer wants. Of two of one name, the later wins."""
    parameters: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        kind = parameter.annotation
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            parameters.update(inspect.signature(kind).parameters)
        else:
            parameters[name] = parameter
    parameters["config"] = _CONFIG

    @functools.wraps(command)
    def run(**values: Any) -> None:
        command(**grouped(command, values))

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters.values()]
    flat = [_with_metavar(parameter) for parameter in flat]
    vars(run)["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def grouped(command: Callable[..., None], values: dict[str, Any]) -> dict[str, Any]:
    """The command's own arguments, from the values of its flat signature."""
    kinds = {name: x.annotation for name, x in inspect.signature(command).parameters.items()}
    own = {name for name, kind in kinds.items() if not dataclasses.is_dataclass(kind)}
    arguments = {name: values[name] for name in own}
    for name in kinds.keys() - own:
        names = {field.name for field in dataclasses.fields(kinds[name])} - own
        arguments[name] = kinds[name](**{each: values[each] for each in names})
    return arguments


def types_in(annotation: Any) -> set[Any]:
    """All that an annotation names: str and list, for `list[str] | None`."""
    if get_origin(annotation) is Annotated:
        return types_in(get_args(annotation)[0])
    own = get_origin(annotation) or annotation
    return {own}.union(*map(types_in, get_args(annotation)))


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

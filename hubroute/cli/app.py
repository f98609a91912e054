"""The list of commands."""

from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from hubroute.cli import designs, studies, template, what_if
from hubroute.cli.groups import flattened, grouped
from hubroute.cli.option_flags import with_switches_filled
from hubroute.cli.settings import Settings, by_name
from hubroute.core.errors import InputError


class _PlainHelp:
    """Typer would list --help itself as a <bool>."""

    def get_help_option(self, ctx: Any) -> Any:
        if option := super().get_help_option(ctx):  # type: ignore[misc]
            option.metavar = " "
        return option


class _Group(_PlainHelp, TyperGroup):
    pass


class _Command(_PlainHelp, TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Settings stand in for the flags that are not given. `ctx.obj` has any from Python."""
        args = with_switches_filled(args)
        flags = self.make_parser(ctx).parse_args(list(args))[0]
        if flags.get("help"):
            return super().parse_args(ctx, args)
        settings = Settings(by_name(self), known_settings(), flags)
        settings.read(ctx.obj or {})
        ctx.default_map = settings.defaults
        if ctx.obj is not None and "source" not in settings.defaults:
            raise InputError("Name the source, or a config that sets it.")
        rest = super().parse_args(ctx, args)
        settings.complete(str(self.name), ctx.params)
        if ctx.obj is None:
            settings.tell_of_unused(str(self.name))
        return rest


@cache
def _commands() -> dict[str, Any]:
    """By name, as Typer has built them."""
    return dict(typer.main.get_group(app).commands)


def known_settings() -> dict[str, Any]:
    """The parameters of all commands, by the names of their settings."""
    return {name: x for command in _commands().values() for name, x in by_name(command).items()}


def solve_flags(arguments: list[str], settings: dict[str, Any]) -> dict[str, Any]:
    """The arguments that the command solve would get from this command line and these settings."""
    context = _commands()["solve"].make_context("solve", arguments, obj=settings)
    return grouped(designs.solve, context.params)


app = typer.Typer(
    cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        import hubroute

        print(f"hubroute {hubroute.__version__}")
        raise typer.Exit


@app.callback(epilog="Exit status: 0 success, 2 bad input, 3 infeasible, 4 no plan found in time.")
def _about(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            metavar=" ",
            help="Show the version.",
        ),
    ] = False,
) -> None:
    """Choose hubs and routes so that the slowest parcel is fast, even when roads are delayed.

    Example: hubroute solve turkey16 --hubs 5 --start 18:00 -o plan.html
    """


for command in (
    template.template,
    designs.solve,
    designs.check,
    designs.audit,
    designs.export,
    designs.solvers,
    designs.compile,
    studies.stress,
    studies.compare,
    studies.procedure,
    studies.sweep,
    what_if.worst_case,
    what_if.outage,
    what_if.sites,
    what_if.diff,
):
    app.command(cls=_Command)(flattened(command))

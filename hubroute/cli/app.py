"""The list of commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from hubroute.cli import designs, studies, what_if
from hubroute.cli.groups import flattened
from hubroute.cli.option_flags import with_switches_filled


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
        return super().parse_args(ctx, with_switches_filled(args))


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
):
    app.command(cls=_Command)(flattened(command))

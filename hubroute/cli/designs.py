"""Commands about one network or one design."""

import math
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import hubroute as hr
from hubroute.cli import values
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Delaying, Reading, Source
from hubroute.cli.outputs import Output, spare_inputs
from hubroute.cli.planning import Planning
from hubroute.cli.rules import ProblemFlags

_solving = panel("Solving")
Formulation = Annotated[str | None, _solving("vehicle, flow or route.")]
Symmetry = Annotated[bool, _solving("Number vehicles in the order of their hubs.")]


@dataclass
class Solving:
    method: Annotated[str, _solving("auto, search, milp or decompose.")] = "auto"
    time_limit: Annotated[str, _solving("Seconds, or h:mm; inf for none.", metavar="S")] = "60"
    gap: Annotated[float, _solving("The relative gap that counts as optimal.")] = 1e-6
    threads: Annotated[int | None, _solving("By default, all cores.")] = None
    solver: Annotated[str | None, _solving("See hubroute solvers.")] = None
    formulation: Formulation = None
    priorities: Annotated[str | None, _solving("Branch first on arcs or on hubs.")] = None
    warm_start: Annotated[bool | None, _solving("Start the solver from the search's design.")] = (
        None
    )
    symmetry_breaking: Symmetry = True
    solver_option: Annotated[
        list[str] | None, _solving("One of its own. Repeat it.", metavar="NAME=VALUE")
    ] = None
    log: Annotated[bool, _solving("Show the solver's log on stderr.", "--log")] = False

    def arguments(self) -> dict[str, Any]:
        arguments = {**vars(self), "time_limit": values.seconds("--time-limit", self.time_limit)}
        pairs = [text.partition("=") for text in arguments.pop("solver_option") or ()]
        return {**arguments, "solver_options": {name: _typed(value) for name, _, value in pairs}}


def _typed(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            pass
    return {"true": True, "false": False}.get(text.lower(), text)


def solve(
    source: Source,
    rules: ProblemFlags,
    delaying: Delaying,
    reading: Reading,
    solving: Solving,
    planning: Planning,
    output: Output,
) -> None:
    """Choose hubs and routes. Example: hubroute solve turkey16 --hubs 5 -o plan.html

    Ctrl-C stops early with the best design so far.
    --output writes .html, .xlsx, .json, .nc, .csv, .geojson, .png, .svg or .pdf.
    """
    problem = rules.problem(delaying.applied(rules.network(source, reading)), reading)
    output.check_for_solution(
        problem.network, source, reading.nodes, rules.flows, planning.baseline
    )
    planning.check(problem.network)
    arguments = {"seed": delaying.seed, "progress": True, **solving.arguments()}
    brief = {name: arguments[name] for name in ("seed", "progress", "threads")}
    today = planning.today(problem, time_limit=min(arguments["time_limit"], 300) / 6, **brief)
    if today is not None:
        arguments["time_limit"] -= min(today.seconds, arguments["time_limit"] / 6)
    output.give_solution(hr.solve(problem, baseline=today, **arguments), planning.start, today)


def check(source: Source, reading: Reading) -> None:
    """Show how a file is understood. Example: hubroute check roads.xlsx --speed 80"""
    from hubroute.io.checks import findings
    from hubroute.report.inspection import facts

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hr.HubrouteWarning)
        network = reading.network(source, quiet=True)
    doubts = list(dict.fromkeys(f"Warning: {warning.message}" for warning in caught))
    remarks, said = findings(network), " ".join([*network.notes, *doubts])
    print(*network.notes, *facts(network), *(x for x in remarks if x not in said), sep="\n")
    if doubts or not remarks:
        print("", *(doubts or ["Nothing looks suspicious."]), sep="\n")


def audit(
    plan: Annotated[
        str, typer.Argument(metavar="PLAN", help="A .json, .nc, .csv or .xlsx file of routes.")
    ],
    rules: ProblemFlags,
    delaying: Delaying,
    reading: Reading,
    planning: Planning,
    output: Output,
    source: Annotated[
        str | None, typer.Argument(metavar="[SOURCE]", help="The network, if not the plan's own.")
    ] = None,
) -> None:
    """Check and time a saved or edited plan. Example: hubroute audit plan.xlsx roads.xlsx

    Flags override the rules that the plan holds.
    """
    from hubroute.io.plans import Plan

    given = Plan(plan)
    network = given.network
    if source is not None:
        network = given.on_its_nodes(rules.network(source, reading, before=given.reading))
    if network is None:
        raise hr.InputError(
            f"{plan} holds no network. Name one after it: hubroute audit PLAN SOURCE."
        )
    network = delaying.applied(network)
    if given.delays and len(network.scenarios) == 1 and delaying.scenarios is None:
        network = network.with_delays(**given.delays)
    planning.check(network)
    if given.had_other_times(network):
        print("These are not the times that the plan was made on.", file=sys.stderr)
    output.check_for_solution(network, plan, source, reading.nodes, rules.flows)
    solution = given.audit(network, rules.options(network, reading, given.costs(network)))
    print(f"The routes are a valid design for {solution.problem!r}.", file=sys.stderr)
    if isinstance(given.objective, int | float) and not math.isclose(
        given.objective, solution.objective, rel_tol=1e-9
    ):
        print(
            f"The file states {given.objective:.10g}; they give {solution.objective:.10g}.",
            file=sys.stderr,
        )
    output.give_solution(solution, planning.start, planning.today(solution.problem, time_limit=10))


def export(
    source: Source,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .lp or .mps file.")],
    rules: ProblemFlags,
    delaying: Delaying,
    reading: Reading,
    formulation: Formulation = None,
    symmetry_breaking: Symmetry = True,
) -> None:
    """Write the model to a file, for any solver. Example: hubroute export cab10 --hubs 3 -o m.lp"""
    from hubroute.methods.export import export_model

    spare_inputs(output, source, reading.nodes, rules.flows)
    rules.refuse_idle_start()
    problem = rules.problem(delaying.applied(rules.network(source, reading)), reading)
    rows, columns = export_model(problem, output, formulation, symmetry_breaking)
    print(f"Wrote {output}: {columns:,} variables, {rows:,} rows", file=sys.stderr)


def solvers() -> None:
    """List the solvers that are installed, and what each supports."""
    from hubroute.backends.registry import BACKENDS, other_solvers

    rows = [("solver", "installed", "warm start", "priorities", "threads", "")]
    for name, backend in BACKENDS.items():
        abilities = (
            backend.is_installed(),
            backend.takes_start,
            backend.takes_priorities,
            backend.option_names[2],
        )
        remark = backend.remark if abilities[0] else backend.remedy
        rows.append((name, *("yes" if able else "no" for able in abilities), remark))  # type: ignore[arg-type]
    rows += [
        (name, "yes", "no", "no", "no", "takes its own options only") for name in other_solvers()
    ]
    for *cells, remark in rows:
        print(("".join(cell.ljust(12) for cell in cells) + remark).rstrip())


def compile() -> None:
    """Compile the search now, for a container image or a cluster. HUBROUTE_CACHE_DIR says where."""
    from hubroute.methods.precompile import compile_all
    from hubroute.methods.progress import status_line

    with status_line() as show:
        show("Compiling. This takes about a minute.")
        folder = compile_all()
    print(f"The compiled search is in {folder}")

"""Commands about one network or one design."""

import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import hubroute as hr
from hubroute.cli import values
from hubroute.cli.delays import Delaying, budget
from hubroute.cli.delays import delaying as delay_option
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading, Source
from hubroute.cli.outputs import Output, spare_inputs
from hubroute.cli.planning import Planning
from hubroute.cli.plans import OtherSource, PlanFile, audited_again, open_plan
from hubroute.cli.promises import with_what_is_possible
from hubroute.cli.rules import ProblemFlags
from hubroute.cli.study import Study
from hubroute.core.messages import Message, for_command, marks_of
from hubroute.core.options import ANY
from hubroute.core.util import checks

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
    late_links: Annotated[
        str | None,
        delay_option("Guard against any N late roads, with --delay-factor.", metavar="N"),
    ] = None,
) -> None:
    """Choose hubs and routes. Example: hubroute solve turkey16 --hubs 5 -o plan.html

    Ctrl-C stops early with the best plan so far.
    --output writes .html, .xlsx, .json, .nc, .csv, .geojson, .png, .svg or .pdf.
    """
    inputs = source, *reading.files(), *rules.files(), *planning.files()
    flags = source, rules, delaying, reading, solving, planning, late_links
    study = prepare(*flags, check=lambda network: output.check_for_solution(network, *inputs))
    arguments = {**study.arguments, "progress": True}
    try:
        solution = study.solve(progress=True)
    except (hr.InfeasibleError, hr.NoSolutionError) as error:
        arguments["time_limit"] = _brief(arguments["time_limit"])
        raise with_what_is_possible(error, study.problem, arguments) from None
    output.give_solution(solution, study.start, study.baseline)


def _brief(time_limit: float) -> float:
    """The seconds for a run on the side."""
    return min(checks.time_limit(time_limit) or 300, 300) / 6


def prepare(
    source: str,
    rules: ProblemFlags,
    delaying: Delaying,
    reading: Reading,
    solving: Solving,
    planning: Planning,
    late_links: str | None,
    check: Callable[["hr.Network"], None] | None = None,
) -> Study:
    """Read all that `solve` needs. `check` is called before any search for a baseline's routes."""
    from hubroute.methods.baseline import with_most_moves

    network = rules.network(source, reading, planning.roles(), wanted=planning.column_names())
    against = None
    if reading.plan is not None:
        against = reading.plan.budget
        rules.start = planning.start = planning.start or reading.plan.start
        planning.baseline = planning.baseline or source
    if late_links is not None:
        if (
            delaying.delay_probability
            or delaying.scenarios is not None
            or delaying.symmetric_delays
        ):
            raise hr.InputError(
                "--late-links covers every day of its budget, and draws none. Leave out "
                "--delay-probability, --scenarios and --symmetric-delays."
            )
        against = budget(late_links, delaying.delay_factor, network)
    max_moves = planning.take_max_moves(rules)
    stated = rules.before_volume(network if against else delaying.applied(network), reading)
    problem = rules.at_volume(stated)
    if check is not None:
        check(problem.network)
    planning.check(problem.network)
    arguments = {"seed": delaying.seed, "against": against, **solving.arguments()}
    brief = _brief(arguments["time_limit"])
    today = planning.today(problem, stated, reading, brief, solving.threads, delaying.seed)
    if today is not None:
        arguments["time_limit"] -= min(today.seconds, brief)
        rules.warn_of_blanks(today.hubs)
    if max_moves is not None:
        problem = with_most_moves(problem, today, max_moves)
    return Study(problem, today, planning.start, arguments, tuple(dict.fromkeys(reading.notes)))


def check(source: Source, rules: ProblemFlags, reading: Reading, planning: Planning) -> None:
    """Show how a file is understood. Example: hubroute check roads.xlsx --speed 80"""
    from hubroute.io.checks import findings
    from hubroute.report.inspection import facts

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hr.HubrouteWarning)
        reading.is_quiet = True
        network = rules.network(source, reading, planning.roles(), wanted=planning.column_names())
        if rules.given() or planning.baseline:
            reading.stated.setdefault("hubs", ANY)
            planning.take_max_moves(rules)
            problem = rules.before_volume(network, reading)
            planning.today(rules.at_volume(problem), problem, reading, 1)
    doubts = list(
        dict.fromkeys(Message(f"Warning: {marks_of(warning.message)}") for warning in caught)
    )
    remarks, said = list(map(Message, findings(network))), " ".join([*network.notes, *doubts])
    print(*map(for_command, dict.fromkeys(reading.notes)), *facts(network), sep="\n")
    for remark in (x for x in remarks if x not in said):
        print(for_command(remark))
    if doubts:
        print("", *map(for_command, doubts), sep="\n")
    elif not remarks:
        print("\nNothing looks suspicious.")


def audit(
    plan: PlanFile,
    rules: ProblemFlags,
    delaying: Delaying,
    reading: Reading,
    planning: Planning,
    output: Output,
    source: OtherSource = None,
    lanes: Annotated[
        str | None,
        panel("The plan")("Its table of From, To and Via, in another file.", metavar="FILE"),
    ] = None,
) -> None:
    """Check and time a saved or edited plan. Example: hubroute audit plan.xlsx

    Flags override the rules that the plan holds. A plan that breaks one still gets its figures.
    """
    from hubroute.core.wording.formats import Formats
    from hubroute.methods.baseline import with_most_moves

    max_moves = planning.take_max_moves(rules)
    reading.wanted += planning.column_names()
    opened = open_plan(plan, source, rules, reading, delaying, lanes)
    given, problem, solution, faults = opened[:4]
    planning.start = rules.start
    planning.check(problem.network)
    inputs = plan, source, lanes, *reading.files(), *rules.files(), *planning.files()
    output.check_for_solution(problem.network, *inputs)
    today = planning.today(problem, opened.before_volume, reading, 10)
    if max_moves is not None:
        problem = with_most_moves(problem, today, max_moves)
        solution, faults = audited_again(solution, problem)
    if faults is None:
        print("The routes keep all the rules.", file=sys.stderr)
    if (
        rules.volume is None
        and isinstance(given.objective, int | float)
        and not math.isclose(given.objective, solution.objective, rel_tol=1e-9)
    ):
        kind = {"time": "time", "cost": "money", "late": "share"}[problem.minimize]
        formats = Formats.of(problem.network.unit)
        stated, found = (formats.of_kind(kind, x) for x in (given.objective, solution.objective))
        print(f"The file states {stated}; its routes give {found}.", file=sys.stderr)
    output.give_solution(solution, planning.start, today, problem if faults else None)
    if faults:
        raise faults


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

    spare_inputs(output, source, *reading.files(), *rules.files())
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
        show("Compiling. This takes a few minutes.")
        folder = compile_all()
    print(f"The compiled search is in {folder}")

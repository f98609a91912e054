"""Commands that ask what a change would do to a plan, or what changed between two."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

import hubroute as hr
from hubroute.cli.delays import Delaying, budget, delaying
from hubroute.cli.designs import Solving, prepare
from hubroute.cli.inputs import Reading
from hubroute.cli.outputs import Output
from hubroute.cli.planning import Planning
from hubroute.cli.plans import (
    Opened,
    OtherSource,
    PlanFile,
    audited_again,
    is_saved_plan,
    open_plan,
)
from hubroute.cli.rules import ProblemFlags, towns
from hubroute.cli.studies import Running, studying
from hubroute.core.errors import InputError, warn

if TYPE_CHECKING:
    from hubroute.core.wording.figures import Figures


def worst_case(
    plan: PlanFile,
    rules: ProblemFlags,
    reading: Reading,
    output: Output,
    source: OtherSource = None,
    late_links: Annotated[
        str | None, delaying("The most roads that are late.", metavar="N")
    ] = None,
    delay_factor: Annotated[
        str | None, delaying("A late road takes 1 + D as long; or a file of them.", metavar="D")
    ] = None,
    held: Annotated[str | None, studying("Hold this scenario's routes.")] = None,
) -> None:
    """Find a plan's worst day for each number of late roads.

    Example: hubroute worst-case plan.xlsx --late-links 3 --delay-factor 0.5

    A picture in --output is a map of the roads that matter most.
    """
    from hubroute.core.util.labels import respell

    output.check_for_study(plan, source, *reading.files(), *rules.files())
    rules.refuse_idle_start()
    given, problem, solution, faults, _ = open_plan(plan, source, rules, reading, Delaying())
    if faults:
        warn(f"The plan breaks its rules on a normal day: {faults.faults[0].marked}.")
    is_own = given.budget and late_links is None and delay_factor is None
    against = given.budget if is_own else budget(late_links, delay_factor, problem.network)
    assert against is not None
    day = held and respell(problem.scenarios.labels, [held])[0]
    limits = {x: getattr(problem, x) for x in ("max_time", "max_route_time")}
    result = hr.study.worst_case(solution, against, held=day)
    output.give_study(result.assign_attrs({x: y for x, y in limits.items() if y is not None}))


def outage(
    plan: PlanFile,
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    output: Output,
    source: OtherSource = None,
) -> None:
    """Shut each hub in turn, and find the best stand-in. Example: hubroute outage plan.xlsx"""
    output.check_for_study(plan, source, *reading.files(), *rules.files())
    rules.refuse_idle_start()
    given, _, solution, faults, _ = open_plan(plan, source, rules, reading, delays)
    if faults:
        raise faults
    if given.budget:
        print("Outages are planned for a normal day, with no late roads.", file=sys.stderr)
    with running.arguments(delays.seed) as arguments:
        output.give_study(hr.study.hub_outage(solution, **arguments))


def sites(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A plan; or what solve takes, to plan first.")
    ],
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    planning: Planning,
    output: Output,
    roads: OtherSource = None,
    only: Annotated[
        list[str] | None, studying("Change only these sites.", metavar="A,B|COLUMN")
    ] = None,
) -> None:
    """Close each open site in turn, and open each closed one. Example: hubroute sites plan.xlsx"""
    output.check_for_study(source, roads, *reading.files(), *rules.files(), *planning.files())
    rules.refuse_idle_start()
    solution = study = None
    if roads is not None or is_saved_plan(source):
        max_moves = planning.take_max_moves(rules)
        opened = open_plan(source, roads, rules, reading, delays)
        if opened.faults:
            raise opened.faults
        solution = opened.solution
        if max_moves is not None:
            solution = _with_most_moves(opened, planning, reading, max_moves)
        if opened.plan.budget:
            print("Sites are studied on a normal day, with no late roads.", file=sys.stderr)
        network = solution.problem.network
    else:
        solving = Solving(time_limit=running.time_limit, threads=running.threads)
        study = prepare(source, rules, delays, reading, solving, planning, None)
        network = study.problem.network
    chosen = only and towns("--only", only, network, reading)
    with running.arguments(delays.seed) as arguments:
        if study is not None:
            limit = arguments["time_limit"]
            solution = running.design(study.problem, delays.seed, limit, study.baseline)
        assert solution is not None
        output.give_study(hr.study.site_changes(solution, chosen or None, **arguments))


def _with_most_moves(
    opened: Opened, planning: Planning, reading: Reading, max_moves: int
) -> "hr.Solution":
    """The plan, under a limit on the towns that leave their hub in the baseline."""
    from hubroute.methods.baseline import with_most_moves

    today = planning.today(opened.rules, opened.before_volume, reading, 10)
    solution, faults = audited_again(
        opened.solution, with_most_moves(opened.rules, today, max_moves)
    )
    if faults:
        raise faults
    return solution


def diff(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help="A .json, .nc or .xlsx plan.")],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="A later one.")],
    output: Output,
) -> None:
    """Show what changed between two plans. Example: hubroute diff may.xlsx june.xlsx

    Each is at its own prices. A workbook or a file of settings stands for its baseline.
    --output writes .json, .csv, .xlsx, .png, .svg or .pdf.
    """
    from hubroute.report.diff import SUFFIXES, Diff

    output.check_for_study(before, after, suffixes=SUFFIXES)
    output.give_diff(Diff(_figures_of(before), _figures_of(after)))


def _figures_of(path: str) -> "Figures":
    """Those of a plan as it stands in its file, even if it breaks its rules."""
    from hubroute.cli.app import known_settings
    from hubroute.cli.settings import has_settings
    from hubroute.core.wording.figures import Figures
    from hubroute.io.plans import StoredPlan

    if is_saved_plan(path):
        opened = open_plan(path, None, ProblemFlags(), Reading(), Delaying())
        return Figures(opened.solution, rules=opened.rules if opened.faults else None)
    if path.lower().endswith(".toml") or has_settings(path, known_settings()):
        study = hr.load_study(path)
        if study.baseline is not None:
            return Figures(study.baseline, rules=study.problem)
    else:
        StoredPlan(path)  # It says what is wrong with a file that is no plan at all.
    raise InputError(
        f"{path} is no plan with its own roads and prices. Save one with hubroute solve or "
        "hubroute audit, and --output."
    )

"""Open a saved or edited plan, with the flags that change its network or its rules."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from hubroute.cli.delays import Delaying
from hubroute.cli.inputs import Reading, is_plan_workbook
from hubroute.cli.rules import ProblemFlags
from hubroute.cli.settings import is_file
from hubroute.core.errors import AuditError, InputError

if TYPE_CHECKING:
    from hubroute import Network, Problem, Solution
    from hubroute.io.plans import StoredPlan

PlanFile = Annotated[
    str, typer.Argument(metavar="PLAN", help="A .json, .nc, .csv or .xlsx file of routes.")
]
OtherSource = Annotated[
    str | None, typer.Argument(metavar="[SOURCE]", help="The roads, if not the plan's own.")
]


class Opened(NamedTuple):
    plan: "StoredPlan"
    rules: "Problem"
    solution: "Solution"  # With no limits, if it breaks the rules.
    faults: AuditError | None
    before_volume: "Problem"  # The rules, before --volume changed them.


def is_saved_plan(source: str) -> bool:
    """Whether it names a plan that hubroute wrote whole, and not a network or a table of routes."""
    from hubroute.io.saved import open_saved

    if Path(source).suffix.lower() not in (".json", ".nc"):
        return is_plan_workbook(source)
    try:
        return is_file(source) and "problem" in open_saved(Path(source))[0]
    except InputError:
        return False


def open_plan(
    path: str,
    source: str | None,
    rules: ProblemFlags,
    reading: Reading,
    delaying: Delaying,
    lanes: str | None = None,
) -> Opened:
    from hubroute import Solution
    from hubroute.core.audit.audited import design_of
    from hubroute.core.problem.delays import in_node_order
    from hubroute.io.hints import STOP_ROLES
    from hubroute.io.plans import StoredPlan
    from hubroute.methods.baseline import unlimited
    from hubroute.methods.late_links.held import with_worst_days

    plan = StoredPlan(path, reading.hints(columns=reading.roles(STOP_ROLES)), lanes)
    reading.tell(plan.notes)
    network = delaying.applied(_network(plan, path, source, rules, reading))
    if plan.delays and len(network.scenarios) == 1 and delaying.scenarios is None:
        network = network.with_delays(**plan.delays)
    if plan.had_other_times(network):
        print("These are not the times that the plan was made on.", file=sys.stderr)
    rules.start = rules.start or plan.start
    stated = {**reading.stated, **plan.options(network)}
    problem = plan.problem(network, rules.options(network, reading, stated))
    try:
        solution, faults = plan.audit(problem), None
    except AuditError as error:
        try:
            solution, faults = plan.under(unlimited(problem)), error
        except AuditError:
            raise error from None
    before_volume = problem
    if rules.volume is not None:  # The full vans that it lists are those of its own volumes.
        problem = rules.at_volume(problem)
        solution, faults = audited_again(solution, problem)
    is_of_its_days = len(network.scenarios) == 1 or network.budget
    if plan.budget and is_of_its_days and not problem.reroute and faults is None:
        budget, routes = in_node_order(plan.budget, network.nodes), design_of(solution).on(0)
        problem, design = with_worst_days(problem, budget, routes)
        try:
            solution = Solution(problem, design, method="held")
        except AuditError as error:
            solution, faults = Solution(unlimited(problem), design, method="held"), error
    elif plan.budget and faults is None:
        print("Its guarantee is not checked: that takes hubroute solve.", file=sys.stderr)
    return Opened(plan, problem, plan.named(solution), faults, before_volume)


def audited_again(solution: "Solution", problem: "Problem") -> tuple["Solution", AuditError | None]:
    """Its design under other rules, with its faults. If it has any, it is timed with no limits."""
    from hubroute import Solution
    from hubroute.core.solution.on_problem import on_problem
    from hubroute.core.solution.route_names import with_names_of
    from hubroute.methods.baseline import unlimited_for

    design = on_problem(problem, solution)
    try:
        again, faults = Solution(problem, design, method="audit"), None
    except AuditError as error:
        again, faults = Solution(unlimited_for(problem, design), design, method="audit"), error
    return with_names_of(again, solution), faults


def _network(
    plan: "StoredPlan", path: str, source: str | None, rules: ProblemFlags, reading: Reading
) -> "Network":
    from hubroute.io.hints import STOP_ROLES

    if source is None and plan.network is not None:
        return reading.beside(plan.network, rules.column_names(), rules.has_flows_file())
    if source is None and not plan.is_among_other_sheets:
        raise InputError(f"{path} holds no network. Name the file of roads after it.")
    network = rules.network(source or path, reading, STOP_ROLES, before=plan.reading)
    return plan.on_its_nodes(network)

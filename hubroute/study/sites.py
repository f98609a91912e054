"""What closing each open site, or opening each closed one, does to cost and service."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import design_of, hubs_by_town
from hubroute.core.errors import InputError
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.problem.sites import may_be_hub
from hubroute.core.solution.on_problem import with_other_hubs
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, locate, plain
from hubroute.core.util.solve_params import SolveParams
from hubroute.io.files import AnyPath
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import running
from hubroute.study.source import about, as_result


def site_changes(
    solution: Solution,
    sites: Iterable[Label] | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Close each hub in turn, and open each closed site. The other hubs stay, and routes adapt.

    Each search starts from the plan. So does one more with no change, which the others are compared
    with, so that a longer search is not taken for the effect of a site. Where no design keeps every
    limit, the figures are those of one that breaks some. A design with a guarantee is studied on
    its normal day.

    Args:
        solution: The plan.
        sites: Those to change. By default its hubs, its `sites`, and all else that may be a hub.

    Returns:
        Over `site`: whether it `is_open` in the plan; and with that reversed, the `objective`,
            `worst_time`, `status`, `broken` and `message`, as `hub_outage` has them, and how many
            towns have `moved` to another hub. With costs or `due`, also `cost`, `on_time` and
            `last_delivery`. After `change_in_`, each figure less that with no change, which comes
            after `normal_`.
    """
    checks.instance("solution", solution, Solution)
    solution = pieces.without_guarantee(solution)
    problem = solution.problem
    nodes = problem.network.nodes
    is_hub = design_of(solution).is_hub
    chosen = np.flatnonzero(is_hub | may_be_hub(problem) | ~problem.places.is_town)
    if sites is not None:
        chosen = np.unique(locate(nodes, [sites] if isinstance(sites, str) else sites, "sites"))
    if not len(chosen):
        raise InputError("`sites` is empty. Name some, or leave it out.")
    changed = [None, *nodes[chosen]]

    def describe(number: int) -> dict[str, Any]:
        return {"site": plain(changed[number]) if number else "no change"}

    inputs = "site_changes", problem, design_of(solution).successor, changed
    with running(problem, inputs, time_limit, seed, executor, checkpoint, progress) as runner:
        tasks = ((solution, site) for site in changed)
        normal, *found = runner.map("sites", _with_reversed, tasks, len(changed), describe)
    variables: dict[str, Any] = {"is_open": ("site", is_hub[chosen])}
    for name in pieces.figure_names(problem):
        values = pieces.stacked(found, name)
        variables[name] = "site", values
        variables[f"change_in_{name}"] = "site", values - normal[name]
        variables[f"normal_{name}"] = float(normal[name])
    for name in ("moved", "status", "broken", "message"):
        variables[name] = "site", pieces.stacked(found, name)
    result = as_result(
        "site_changes", problem.network, variables, site=nodes[chosen].rename("site")
    )
    return result.drop_vars("node").assign_attrs(about(vars(problem)))


def _with_reversed(plan: Solution, site: Label, params: SolveParams) -> Piece:
    """The best routes with this site closed if it is open, and open if it is closed."""
    hubs = [hub for hub in plan.hubs if hub != site]
    if site is not None and site not in plan.hubs:
        hubs.append(site)
    try:
        if not hubs:
            raise InputError("No hub is left.")
        problem = with_hubs(plan.problem, hubs, candidates=hubs)
    except InputError as error:
        failure = pieces.failure(len(plan.problem.network.nodes), "infeasible", error)
        return {**failure, "broken": "", "moved": np.nan}
    starts = [design_of(plan)]
    if site is not None:
        start = with_other_hubs(problem, plan, hubs)
        starts = [] if start is None else [start]
    piece, found = pieces.within_most_limits(problem, params, starts)
    piece["moved"] = np.nan
    if found is not None:
        before = hubs_by_town(plan)
        piece["moved"] = sum(hub != before[town] for town, hub in hubs_by_town(found).items())
        if site in hubs and site not in hubs_by_town(found).values():
            piece["message"] = f"No town uses it. {piece['message']}".strip()
    if site in hubs and _has_no_rent(problem, site):
        piece["message"] = f"It has no rent, which flatters it. {piece['message']}".strip()
    return piece


def _has_no_rent(problem: Problem, site: Label) -> bool:
    """Whether it costs nothing to open, while other hubs do. A blank was then taken as 0."""
    if problem.costs is None:
        return False
    rents = spread(problem.costs.hub, problem.network)
    return bool(rents.any() and rents[problem.network.nodes.get_loc(site)] == 0)

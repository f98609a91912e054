"""What a design can still do with one of its hubs shut."""

from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.sites import may_be_hub
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, plain
from hubroute.core.util.solve_params import SolveParams
from hubroute.io.files import AnyPath
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import running
from hubroute.study.source import about, as_result


def hub_outage(
    solution: Solution,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Shut each hub in turn, and serve any town there as a stop. All routes are planned anew.

    Where no design keeps every limit, the figures are those of one that breaks some. A design with
    a guarantee is studied on its normal day.

    Returns:
        Over `closed`, for the other hubs and their own vans: `objective`, `worst_time`, `status`,
            the limits that are `broken` and a `message` on them; with costs or `due`, also `cost`,
            `on_time` and `last_delivery`. The status is optimal or feasible if all limits are kept,
            infeasible if it is proven that they cannot be, and stopped if no way was found. The
            same names after `stand_in_` are for the best other site, which is `stand_in`; after
            `normal_`, the figures are those with no hub shut.
    """
    checks.instance("solution", solution, Solution)
    solution = pieces.without_guarantee(solution)
    problem, hubs = solution.problem, solution.hubs
    tasks = [(problem, hubs, hub, stands_in) for hub in hubs for stands_in in (False, True)]

    def describe(number: int) -> dict[str, Any]:
        return {"closed": plain(tasks[number][2]), "stand-in": tasks[number][3]}

    inputs = ("hub_outage", problem, list(hubs))
    with running(problem, inputs, time_limit, seed, executor, checkpoint, progress) as runner:
        found = runner.map("outages", _without, tasks, len(tasks), describe)
    names = [*pieces.figure_names(problem), "status", "broken", "message"]
    variables: dict[str, Any] = {
        prefix + name: ("closed", pieces.stacked(found[start::2], name))
        for start, prefix in enumerate(("", "stand_in_"))
        for name in names
    }
    nodes = problem.network.nodes
    is_new = pieces.stacked(found[1::2], "hub") & ~nodes.isin(hubs)
    stand_ins = [nodes[row].tolist()[0] if row.any() else "" for row in is_new]
    variables["stand_in"] = "closed", np.array(stand_ins, object if "" in stand_ins else None)
    normal_figures = pieces.figures_of(solution)
    variables |= {f"normal_{name}": normal_figures[name] for name in pieces.figure_names(problem)}
    closed = nodes[nodes.isin(hubs)].rename("closed")
    result = as_result("hub_outage", problem.network, variables, closed=closed)
    return result.drop_vars("node").assign_attrs(about(vars(problem)))


def _without(
    problem: Problem, hubs: tuple[Label, ...], closed: Label, stands_in: bool, params: SolveParams
) -> Piece:
    nodes, others = problem.network.nodes, [hub for hub in hubs if hub != closed]
    sites = [x for x in nodes[may_be_hub(problem)] if x != closed] if stands_in else others
    try:
        if len(sites) < max(len(others) + stands_in, 1):
            raise InputError("No other place may be a hub." if stands_in else "No hub is left.")
        shut = problem.replace(hubs=len(others) + stands_in, fixed_hubs=others, candidates=sites)
    except InputError as error:
        return {**pieces.failure(len(nodes), "infeasible", error), "broken": ""}
    return pieces.within_most_limits(shut, params)[0]

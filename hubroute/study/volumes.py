"""How a design's hubs fare under other volumes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import design_of, timing_of
from hubroute.core.audit.objective import objective_of
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.problem.scenarios import stated_volumes, volume_labels
from hubroute.core.problem.variants import at_mean_volume, at_volumes, on_scenarios, volume_weights
from hubroute.core.rules import usages
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.core.wording.figures import Figures
from hubroute.io.files import AnyPath
from hubroute.methods.baseline import unlimited_for
from hubroute.study import pieces
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import running
from hubroute.study.source import about, as_result

_PLANS = ["replanned", "held"]


def volume_test(
    solution: Solution,
    factors: Mapping[float, float] | Iterable[float] | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Take a design's hubs to other volumes, with routes planned anew and with routes held.

    Args:
        solution: The design. A volume that it was planned for keeps its own routes.
        factors: Multiples of its volume, or a dict with the weight of each. By default, its own
            scenarios of volume.

    Returns:
        Over `plan` ("replanned", "held") and `volume`: `objective`, `worst_time`, `vans`, `trucks`,
            `status` and the limits that are `broken`; with costs or `due`, also `cost`, `on_time`
            and `last_delivery`. The status is as in `hub_outage`. By `volume`, its `weight`.
            `at_mean` is the objective of these hubs at the mean volume, and `over_volumes` the
            mean of those replanned: inf if one has no valid plan.
    """
    checks.instance("solution", solution, Solution)
    problem = solution.problem
    if factors is not None:
        if not isinstance(factors, Mapping):
            factors = dict.fromkeys(factors, 1.0)
        problem = at_volumes(problem, factors)
    volumes = stated_volumes(problem)
    if problem.scenarios.volumes_vary and volumes is not None:
        labels = volume_labels(volumes)
        days = problem.scenarios.volume_of
        each = [at_mean_volume(on_scenarios(problem, days == v)) for v in range(len(labels))]
    elif factors is not None:
        labels = [f"{factor:.10g}" for factor in factors]
        each = [problem]
    else:
        raise InputError("The plan has only one volume. Give the factors to test it on.")
    cases = [*each, at_mean_volume(problem)][: len(each) + (len(each) > 1)]
    tasks = [(case, on_problem(case, solution)) for case in cases]
    inputs = ("volume_test", problem, [vars(design) for _, design in tasks])
    with running(problem, inputs, time_limit, seed, executor, checkpoint, progress) as runner:
        replanned = runner.map("volumes", _replan, tasks, len(tasks))
    held = [_figures(*task, "feasible", "invalid") for task in tasks[: len(each)]]
    names = [*pieces.figure_names(problem), "vans", "trucks", "status", "broken"]
    variables: dict[str, Any] = {
        name: (
            ("plan", "volume"),
            [pieces.stacked(x[: len(each)], name) for x in (replanned, held)],
        )
        for name in names
    }
    weights = np.ones(1)
    if len(each) > 1:
        weights = volume_weights(problem)
    values = np.array([np.inf if str(x["broken"]) else x["objective"] for x in replanned], float)
    values = np.nan_to_num(values, nan=np.inf, posinf=np.inf)
    variables["weight"] = "volume", weights
    variables["at_mean"] = values[-1]
    variables["over_volumes"] = np.inf
    if np.isfinite(values[: len(each)]).all():
        variables["over_volumes"] = weights @ values[: len(each)]
    variables["hub"] = "node", design_of(solution).is_hub
    result = as_result("volume_test", problem.network, variables, plan=_PLANS, volume=list(labels))
    return result.assign_attrs(about(vars(problem)))


def _replan(problem: Problem, held: Design, params: SolveParams) -> Piece:
    """The figures of the best routes into the hubs of `held`, within as many limits as can be."""
    from hubroute.methods.dropped_limits import with_most_limits

    fixed = with_hubs(problem, problem.network.nodes[held.hubs])
    found, dropped, is_proven = with_most_limits(fixed, Clock(params.time_limit), params)
    design = held
    status = "feasible"
    if found and objective_of(problem, design_of(found)) <= objective_of(problem, held):
        design = design_of(found)
        if not dropped:
            status = found.status
    return _figures(problem, design, status, {True: "infeasible", False: "stopped"}[is_proven])


def _figures(problem: Problem, design: Design, if_valid: str, if_broken: str) -> Piece:
    """A design's figures, the limits that it breaks, and the status for either case."""
    solution = Solution(unlimited_for(problem, design), design, method="audit")
    broken = [x.rule.option for x in usages(problem, timing_of(solution)) if x.broken.any()]
    fleet = {figure.key: figure.value for figure in Figures(solution).fleet()}
    status = if_valid
    if broken:
        status = if_broken
    return {**pieces.figures_of(solution), **fleet, "status": status, "broken": ", ".join(broken)}

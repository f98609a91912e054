"""How a design's hubs fare in scenarios that they were not chosen for."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.audit.audited import day_of, design_of
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError, warn
from hubroute.core.problem.delays import Delays
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import is_basic, with_hubs
from hubroute.core.problem.variants import at_volumes, on_normal_day
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.checks import PROMISE_TOLERANCE
from hubroute.core.util.durations import as_time
from hubroute.core.util.labels import Label
from hubroute.core.wording.figures import time_of
from hubroute.io.files import AnyPath
from hubroute.study import pieces
from hubroute.study.runner import Runner, running
from hubroute.study.source import Source, as_result

_PLANS = ["replanned", "held"]
_LEVELS = [0.5, 0.9, 0.95, 0.99]


def stress_test(
    solution: Solution,
    scenarios: Delays | Network,
    *,
    promise: Any = None,
    held: Label = None,
    confidence: float = 0.95,
    volumes: Mapping[float, float] | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Take a design's hubs to fresh scenarios, with routes re-planned in each and with routes held.

    Re-planning seeks the quickest routes within the limits. One timetable keeps its routes in both.

    Args:
        solution: The design.
        scenarios: Delays to draw on its normal day, or a network of observed days.
        promise: A promised time. By default `max_time`, or else the design's own time.
        held: The scenario of `solution` whose routes are held. By default, a normal day's best.
        confidence: That of the interval around `on_time`.
        volumes: The weight of each multiple of its volume. Each scenario is combined with each of
            those, or by default, with each of the design's own volumes.

    Returns:
        Over `plan` ("replanned", "held") and `scenario`: `worst_time`, inf where a link that is
            needed is missing, and `proven`, true where it is exact. Over `plan`: `mean_time`,
            `longest_time`, `time_quantile` (also over `level`), and `on_time`, the share that keeps
            `promise`, with its Wilson interval from `on_time_low` to `on_time_high`. With a
            carrier's limits, `broken` is the share that breaks each, over `plan` and `limit`.
    """
    checks.instance("solution", solution, Solution)
    problem = solution.problem
    if volumes is not None:
        problem = at_volumes(problem, volumes)
    source = Source(problem, scenarios)
    promise = next(
        time for time in (promise, problem.max_time, time_of(solution)) if time is not None
    )
    promise = checks.number("promise", as_time("promise", promise, problem.network.unit))
    if not 0 < checks.number("confidence", confidence, 1) < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.95; got {confidence!r}.")
    _warn_if_seen(problem.given_network, source)
    has_many = solution.problem.scenarios.count > 1 and problem.reroute
    day = None if held is None and has_many else day_of(solution, held)
    inputs: tuple[Any, ...] = (
        "stress_test",
        problem,
        design_of(solution).successor,
        day,
        scenarios,
    )
    if problem.van_types:
        inputs += (design_of(solution).van_type,)
    if problem.transfers:
        inputs += (design_of(solution).full_via,)
    with running(problem, inputs, time_limit, seed, executor, checkpoint, progress) as runner:
        routes = _usual_routes(solution, runner) if day is None else design_of(solution).on(day)
        light = on_normal_day(problem, minimize="time")
        size = source.batch_size()
        tasks = ((light, batch, routes) for batch in source.batches(size))
        found = runner.map("batches", pieces.reroute, tasks, source.count(size))
    times = np.array([pieces.joined(found, plan) for plan in _PLANS])
    proven = pieces.joined(found, "proven")
    variables = {
        "worst_time": (("plan", "scenario"), times),
        "proven": (("plan", "scenario"), [proven, np.ones_like(proven)]),
        "weight": ("scenario", source.weights),
        "hub": ("node", routes.is_hub),
        **_statistics(times, source.weights, promise, confidence),
    }
    coords = {"plan": _PLANS, "scenario": source.labels, "level": _LEVELS}
    if not is_basic(problem) and (limits := pieces.limit_names(problem)):
        variables["broken"] = ("plan", "limit"), pieces.joined(found, "broken") @ source.weights
        coords["limit"] = limits
    result = as_result("stress_test", problem.network, variables, **coords)
    result = result if problem.due is None else result.assign_attrs(due=problem.due)
    return result if problem.reroute else result.assign_attrs(routes="one timetable")


def _warn_if_seen(designed_on: Network, source: Source) -> None:
    if source.delays is not None and len(designed_on.scenarios) > 1:
        first = next(source.batches(1)).network().values[0]
        if np.array_equal(first, designed_on.values[0]) and (first != source.base.values[0]).any():
            message = (
                "The design has seen these scenarios, so the test flatters it. Use another seed."
            )
            warn(message)


def _usual_routes(solution: Solution, runner: Runner) -> Design:
    problem = solution.problem
    normal_day = with_hubs(on_normal_day(pieces.unpromised(problem)), solution.hubs)
    (found,) = runner.map("routes", pieces.design, [(normal_day,)], 1)
    return pieces.design_in(pieces.require_design(found))


def _statistics(
    times: np.ndarray, weights: np.ndarray, promise: float, confidence: float
) -> dict[str, Any]:
    share = np.clip((times <= promise * (1 + PROMISE_TOLERANCE)) @ weights, 0, 1)
    # With unequal weights, the sample counts as Kish's effective size.
    spread = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 * (weights @ weights)
    centre = (share + spread / 2) / (1 + spread)
    half = np.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    quantiles = [np.quantile(row, _LEVELS, weights=weights, method="inverted_cdf") for row in times]
    return {
        "mean_time": ("plan", times[:, weights > 0] @ weights[weights > 0]),
        "time_quantile": (("plan", "level"), quantiles),
        "longest_time": ("plan", times.max(axis=1)),
        "promise": promise,
        "confidence": confidence,
        "on_time": ("plan", share),
        "on_time_low": ("plan", np.clip(centre - half, 0, share)),
        "on_time_high": ("plan", np.clip(centre + half, share, 1)),
    }

"""Hubs chosen for delays, against hubs chosen for a normal day and against perfect foresight."""

from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.problem.delays import Delays
from hubroute.core.problem.doubts import warn_of_doubts
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import Problem, is_basic
from hubroute.core.problem.risk import combine_minimised
from hubroute.core.problem.variants import on_normal_day
from hubroute.core.util import checks
from hubroute.io.files import AnyPath
from hubroute.study import pieces
from hubroute.study.runner import running
from hubroute.study.source import Batch, Source, about, as_result

_DESIGNS = ["robust", "nominal", "foresight"]
_FORESEEN_AT_ONCE = 10


def robust_vs_nominal(
    problem: Problem,
    scenarios: Delays | Network | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Compare the hubs for `problem` with those for a normal day, which has the mean volume.

    Both are re-routed in the same scenarios, or with `reroute=False`, keep their routes.
    Foresight chooses hubs anew in each. What the problem minimises is compared.

    Args:
        problem: One with several scenarios.
        scenarios: Where to compare them. By default, in the problem's own.

    Returns:
        Over `design` ("robust", "nominal", "foresight"): `worst_time` and `proven` by scenario;
            `objective`, those times combined by `problem.risk`; `regret`, its excess over
            foresight's; `normal_day`; `hub` by node; and `hubs_proven`. `gain` is what robust hubs
            save in `objective`, and `cost` what they lose on a normal day. `value` is what is
            minimised, by scenario: inf where no valid routes were found.
    """
    checks.instance("problem", problem, Problem)
    if problem.scenarios.count == 1:
        raise InputError(
            "With one scenario, robust hubs are nominal ones. Add delays, volumes or observed days."
        )
    warn_of_doubts(problem)
    source = Source(problem, scenarios)
    normal_day = on_normal_day(problem)
    judged, size = source.whole(), source.batch_size()
    with running(
        problem,
        ("robust_vs_nominal", problem, scenarios),
        time_limit,
        seed,
        executor,
        checkpoint,
        progress,
    ) as runner:
        designs = list(
            map(
                pieces.require_design,
                runner.map("hubs", pieces.design, [(problem,), (normal_day,)], 2),
            )
        )
        batches = [Batch(normal_day.network), *source.batches(size)]
        tasks = [
            (normal_day, batch, pieces.design_in(design)) for design in designs for batch in batches
        ]
        routed = runner.map("routes", pieces.reroute, tasks, len(tasks))
        days = ((normal_day, batch) for batch in source.batches(_FORESEEN_AT_ONCE))
        foreseen = runner.map("foresight", pieces.foresee, days, source.count(_FORESEEN_AT_ONCE))
    times, proven = (pieces.joined(routed, key).reshape(2, -1) for key in ("replanned", "proven"))
    values = times if is_basic(problem) else pieces.joined(routed, "value").reshape(2, -1)
    # Where its own search stopped early, foresight could still have taken either design.
    values = np.vstack([values, np.r_[np.inf, pieces.joined(foreseen, "best")]])
    foreseen_time = pieces.joined(foreseen, "best" if is_basic(problem) else "time")
    times = np.vstack([times, np.r_[np.inf, foreseen_time]])
    best = values.argmin(axis=0), np.arange(values.shape[1])
    times[2], values[2] = times[best], values[best]
    objective = np.array([combine_minimised(judged, row[1:]) for row in values])
    with np.errstate(invalid="ignore"):
        regret, gain = objective - objective[2], objective[1] - objective[0]
    variables = {
        "worst_time": (("design", "scenario"), times[:, 1:]),
        "proven": (
            ("design", "scenario"),
            np.vstack([proven[:, 1:], pieces.joined(foreseen, "proven")]),
        ),
        "value": (("design", "scenario"), values[:, 1:]),
        "weight": ("scenario", source.weights),
        "objective": ("design", objective),
        "regret": ("design", regret),
        "normal_day": ("design", values[:, 0]),
        "hub": (
            ("design", "node"),
            [*pieces.stacked(designs, "hub"), np.zeros_like(designs[0]["hub"])],
        ),
        "hubs_proven": ("design", [*(pieces.stacked(designs, "status") == "optimal"), True]),
        "gain": gain,
        "cost": values[0, 0] - values[1, 0],
    }
    result = as_result(
        "robust_vs_nominal", problem.network, variables, design=_DESIGNS, scenario=source.labels
    )
    if problem.scenarios.volumes_vary:
        result = result.assign_attrs(varies="volume")
    if problem.minimize == "time":
        return result
    return result.assign_attrs(about(vars(problem)))

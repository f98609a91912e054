"""The method `decompose`: a master model over a few scenarios chooses hubs; the rest are routed.

Leaving scenarios out can only lower the optimum, so the master gives a bound. The scenarios that
count most under its hubs join it, until its bound meets the best design.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from hubroute.core.audit.objective import ROUNDING, objective_of, values_if_valid
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.problem.risk import combine_minimised, objective_risk
from hubroute.core.problem.variants import on_scenarios
from hubroute.core.rules import without_normal_day_rules
from hubroute.core.util.clock import Clock
from hubroute.methods.milp import short_search, solve_milp
from hubroute.methods.model_run import attempt, build, outline
from hubroute.methods.options import Request
from hubroute.model.block import Block, objective_factor
from hubroute.model.data import Data
from hubroute.model.user_rows import couples_scenarios, scenario_digests
from hubroute.search.driver import route

_USE_MILP = "Use `method='search'` or 'milp'."


def decompose(problem: Problem, request: Request, clock: Clock) -> Result:
    """Add scenarios to the master until its bound meets the best design, or time is up."""
    if request.extend is not None and problem.scenarios.share_routes:
        return solve_milp(problem, request, clock)  # Added rows on shared routes tie all scenarios.
    if request.extend is not None:
        request = request._replace(extend=_checked(problem, request))
    searched = short_search(problem, request, clock)
    if math.isinf(searched.bound):
        return searched
    request = request._replace(starts=())  # They have all scenarios, and the masters have some.
    best = None
    if request.extend is None:
        best = searched.design
    upper = objective_of(problem, best)
    lower = 0.0
    values = problem.scenarios.times.sum(axis=(1, 2)) + problem.visits.sent.sum(axis=1)
    if searched.design is not None:
        values = _route(problem, searched.design, request, clock.portion(0.2))[1]
    chosen = _counting(problem, values)
    chosen[np.argsort(-values, kind="stable")[:2]] = True
    while not clock.expired:
        clock.report(f"modelling {chosen.sum()} scenarios", upper, lower)
        share = 0.5
        if best is not None or chosen.all():
            share = 1.0
        step = clock.portion(share, quiet=True)
        master = _master(_part(problem, chosen), upper, request, step)
        lower = max(lower, master.bound)
        enough = lower / max(1 - request.settings.gap - ROUNDING, ROUNDING)
        if master.design is None or upper <= enough:
            break
        design, values = _complete(problem, chosen, master.design, upper, request, clock)
        value = objective_of(problem, design)
        is_better = value < upper
        if is_better:
            best = design
            upper = value
        joining = _counting(problem, values) & ~chosen
        if upper <= enough or not (joining.any() or is_better or step.expired):
            break
        chosen |= joining
    return Result(best, max(lower, searched.bound), nearest=searched.nearest)


def _master(part: Problem, upper: float, request: Request, clock: Clock) -> Result:
    """Hubs that beat `upper` on these scenarios, or a bound which shows that none do.

    Any such hubs will serve, and a solver refutes them several times faster with no objective.
    """
    is_worst_time = part.risk == "worst" and part.minimize == "time"
    if request.extend is not None or not is_worst_time or not 0 < upper < math.inf:
        return solve_milp(part, request, clock)
    ceiling = upper * (1 - request.settings.gap)
    found = short_search(part, request, clock)
    if objective_of(part, found.design) >= ceiling:
        block = build(Data(part, ceiling), request, clock)
        if block is not None:
            block.model.add_objective(0 * block.objective)
        found = attempt(block, request, clock, None)
        if found.design is None:
            return Result(None, min(found.bound, ceiling))
    if objective_of(part, found.design) < ceiling:
        return Result(found.design, 0.0)
    return solve_milp(part, request, clock)  # Tolerances let a design through that is no better.


def _counting(problem: Problem, values: np.ndarray) -> np.ndarray:
    """The scenarios that make up the objective, and the slowest, which may have no routes."""
    counts = objective_risk(problem).shares(values) > 0
    counts[values.argmax()] = True
    return counts


def _part(problem: Problem, chosen: np.ndarray) -> Problem:
    """The tail keeps its probability, so it is a larger share of the scenarios that are left."""
    network = problem.network
    tail = problem.tail / max(network.probabilities[chosen].sum(), problem.tail)
    if network.budget and not chosen[0]:
        problem = without_normal_day_rules(problem)
    return on_scenarios(problem, chosen, tail=tail)


def _route(
    problem: Problem, design: Design, request: Request, clock: Clock
) -> tuple[Design, np.ndarray]:
    """The plain problem's routes under the hubs of `design`, and their values; inf if invalid."""
    routed = design.held(problem.scenarios.count)
    if problem.reroute:
        if problem.minimize == "time":
            free = problem.replace(max_time=None)
        else:
            free = problem
        routed = route(free, routed, clock, request.settings).design
    return routed, values_if_valid(problem, routed)


def _complete(
    problem: Problem,
    chosen: np.ndarray,
    master: Design,
    upper: float,
    request: Request,
    clock: Clock,
) -> tuple[Design | None, np.ndarray]:
    """A design with the master's hubs, unless they cannot beat `upper`; and its worst times."""
    routed, values = _route(problem, master, request, clock)
    modelled = values_if_valid(_part(problem, chosen), master)
    keeps = (modelled < values[chosen]) | (request.extend is not None)
    days = np.flatnonzero(chosen)[keeps]
    routed = routed.with_days(days, master.on(keeps))
    values[days] = modelled[keeps]
    if request.extend is not None:
        # The plain times flatter these hubs, so each gives way to that of an extended model.
        hubs = problem.network.nodes[master.hubs]
        for day in np.lexsort((-values, chosen)):
            if np.isfinite(upper) and combine_minimised(problem, values) >= upper:
                return None, values
            alone = with_hubs(_part(problem, np.arange(len(values)) == day), hubs)
            found = solve_milp(alone, request, clock.portion(0.5, quiet=True)).design
            value = objective_of(alone, found)
            if found is not None and (not chosen[day] or value < values[day]):
                routed = routed.with_days([day], found)
                values[day] = value
            elif not chosen[day]:
                values[day] = np.inf
                return None, values
    if not np.isfinite(values).all():
        return None, values
    return routed, values


def _checked(problem: Problem, request: Request) -> Callable[[Block], None]:
    """`extend` must give each scenario rows of its own, whichever others a block holds."""
    extend = request.extend
    assert extend is not None

    def digests(part: Problem) -> pd.Series | None:
        """By scenario, a number that stands for its added rows; None if an outline cannot have
        them.
        """
        try:
            block = outline(part, request)
        except KeyError:  # It uses what only a full model has, or it will fail on that too.
            return None
        _require_separable(block)
        return pd.Series(scenario_digests(block), part.network.scenarios)

    whole = digests(problem)

    def extend_and_check(block: Block) -> None:
        """The user's `extend`, which must give a part the rows that it gave the whole."""
        try:
            extend(block)
        except KeyError as error:
            raise InputError(
                f"extend looked for {error}. With decompose, a block holds only some scenarios: "
                "those in block.problem.network.scenarios."
            ) from error
        _require_separable(block)
        if whole is None:
            return
        part = digests(block.problem)
        if part is not None and not np.allclose(part, whole.loc[part.index], atol=0):
            raise InputError(
                "extend ties scenarios together: a scenario's rows change with the others that a "
                f"block holds, as they do through the weights. {_USE_MILP}"
            )

    return extend_and_check


def _require_separable(block: Block) -> None:
    """Raise InputError unless each added row is about one scenario, and the objective is the
    block's.
    """
    if objective_factor(block) is None:
        raise InputError(f"decompose cannot take another objective from extend. {_USE_MILP}")
    if couples_scenarios(block):
        raise InputError(
            "extend ties scenarios together, and decompose solves them apart: each added row "
            f"and variable may involve the hubs and one scenario only. {_USE_MILP}"
        )

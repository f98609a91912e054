"""A design that has passed the audit, and what is proven about it."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

import numpy as np

from hubroute.core.audit.faults import check_design
from hubroute.core.audit.objective import ROUNDING, minimised_values
from hubroute.core.audit.result import ModelResult, trusted_bound
from hubroute.core.design.design import Design
from hubroute.core.design.routes import Van
from hubroute.core.design.timetable import Timetable
from hubroute.core.design.timing import TimedDesign
from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine_minimised, relative_gap
from hubroute.core.problem.variants import volume_weights
from hubroute.core.util.frozen import Frozen
from hubroute.core.util.labels import Label, listing, locate


class Audited(Frozen):
    """The facts of a `Solution`, which lists them. The wording is written from these alone."""

    problem: Problem
    status: str
    objective: float
    bound: float
    gap: float
    hubs: tuple[Label, ...]
    model_objective: float | None
    method: str
    seconds: float
    _timed: TimedDesign
    _model_result: ModelResult | None = None
    _route_names: Mapping[tuple[Label, ...], str] = MappingProxyType({})

    def __init__(
        self,
        problem: Problem,
        design: Design,
        *,
        method: str,
        bound: float | Callable[[float], float] = 0.0,
        tolerance: float = -1.0,
        seconds: float = 0.0,
        model_result: ModelResult | None = None,
    ) -> None:
        """Audit the design, or raise AuditError.

        `bound` may be a function of the audited objective. The status is optimal if the gap is
        within `tolerance`, which by default it never is.
        """
        timed = check_design(problem, design)
        objective = combine_minimised(problem, minimised_values(problem, timed))
        if callable(bound):
            bound = bound(objective)
        bound = max(float(trusted_bound(bound, objective)), 0.0)
        if bound >= objective * (1 - ROUNDING):
            bound = objective
        model_objective = None
        gap = relative_gap(objective, bound)
        if model_result is not None:
            model_objective = model_result.objective
            gap = model_result.gap
        status = "feasible"
        if gap <= tolerance + ROUNDING:
            status = "optimal"
        self._set(
            problem=problem,
            status=status,
            objective=objective,
            bound=bound,
            gap=gap,
            hubs=tuple(problem.network.nodes[design.is_hub]),
            model_objective=model_objective,
            method=method,
            seconds=seconds,
            _timed=timed,
            _model_result=model_result,
        )


def design_of(solution: Audited) -> Design:
    """Its hubs and routes, by the positions of nodes."""
    return solution._timed.design


def timing_of(solution: Audited) -> TimedDesign:
    """Its design, with the figures of each route."""
    return solution._timed


def model_result_of(solution: Audited) -> ModelResult | None:
    """The outcome of the model that it came from, if that had an objective of its own."""
    return solution._model_result


def timetable_of(solution: Audited, day: int) -> Timetable:
    """The clock of one scenario."""
    return Timetable(solution.problem, solution._timed, day)


def van_labels(solution: Audited, vans: list[Van]) -> list[int | str]:
    """For the vans of one scenario: each one's name if its route has one, or else its number."""
    nodes = solution.problem.network.nodes.tolist()
    labels: list[int | str] = []
    for number, van in enumerate(vans, 1):
        name = solution._route_names.get(tuple(nodes[node] for node in van.path))
        if name is None or van.is_full:
            labels.append(number)
        else:
            labels.append(name)
    return labels


def day_of(solution: Audited, scenario: Label) -> int:
    """The position of the scenario with this label. None stands for the slowest."""
    if scenario is None:
        return int(solution._timed.worst_times.argmax())
    return int(locate(solution.problem.scenarios.labels, [scenario], "scenario")[0])


def usual_day(solution: Audited) -> int:
    """Where volumes vary, the position of the slowest scenario that has the likeliest."""
    problem = solution.problem
    is_usual = problem.scenarios.volume_of == volume_weights(problem).argmax()
    return int(np.where(is_usual, solution._timed.worst_times, -1).argmax())


def hubs_by_town(solution: Audited) -> dict[Label, Label]:
    """The hub of each town, by label, in the scenario that `usual_day` gives."""
    nodes = solution.problem.network.nodes
    towns = np.flatnonzero(solution.problem.places.is_town)
    hubs = solution._timed.routes.hub_of_visit()[usual_day(solution), towns]
    return dict(zip(nodes[towns], nodes[hubs], strict=True))


def named_day(solution: Audited, scenario: Label) -> int:
    """As `day_of`, but the scenario may be left out only if all have the same routes."""
    scenarios = solution.problem.scenarios
    if scenario is None and scenarios.count > 1 and not scenarios.share_routes:
        raise InputError(f"Routes differ by scenario, so name one of {listing(scenarios.labels)}.")
    return day_of(solution, scenario)

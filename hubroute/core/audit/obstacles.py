"""Infeasibility that can be seen without solving, and so can be explained."""

import math

import numpy as np

from hubroute.core.audit.faults import check_routes, limit_breaches, within
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, HubrouteError, InfeasibleError, NoSolutionError
from hubroute.core.problem.problem import Problem
from hubroute.core.rules import rules_of
from hubroute.core.rules.rule import amount, sentence
from hubroute.core.util.labels import listing

_SPARSE = 1 / 3  # The share of links that are missing.


def raise_if_plainly_infeasible(problem: Problem) -> None:
    """Raise InfeasibleError, with the cause, if arithmetic or a missing link rules out every
    design.
    """
    places = problem.places
    nodes = problem.network.nodes
    for rule in rules_of(problem):
        for reason in rule.obstacles():
            raise InfeasibleError(f"No design exists: {reason}")
        is_forced = np.any([places.fixed, *(mask for mask, _ in rule.forced_hubs())], axis=0)
        if is_forced.sum() > places.counts[-1]:
            raise InfeasibleError(
                f"No design exists: under the `{rule.option}` of {amount(np.max(rule.limit))}, "
                f"{listing(nodes[is_forced], 4)} would each have to be a hub, but only "
                f"{places.counts[-1]} can. {sentence(rule.remedy())}, or open more hubs."
            )
    linked = np.isfinite(problem.scenarios.times) & ~np.eye(len(nodes), dtype=bool)
    leaves = linked.any(axis=2)
    enters = linked.any(axis=1)
    needs_return = not problem.route_kind.is_mirrored
    can_be_stop = leaves & (enters | (not needs_return)) & ~places.fixed
    may_be_alone = places.counts[0] == 1 or places.may_do_nothing
    can_be_hub = places.eligible & enters & (leaves | (may_be_alone & (not needs_return)))
    stranded = ~can_be_stop & ~can_be_hub & places.is_town
    if places.towns > 1 and stranded.any():
        day = int(stranded.any(axis=1).argmax())
        raise InfeasibleError(
            f"No design exists: {within(problem, day)}{listing(nodes[stranded[day]])} lacks a link "
            "to or from the other nodes (the times are inf). Add a link, or leave the node out."
            + _if_sparse(problem)
        )


def infeasible(problem: Problem, *, extended: bool = False) -> InfeasibleError:
    """The error for a proof of infeasibility, with the rules that could be to blame."""
    remedies = []
    if extended:
        remedies.append("relax the added constraints")
    for rule in rules_of(problem):
        remedy = rule.remedy()
        if isinstance(rule.limit, float) and math.isfinite(rule.limit):
            remedy += f" ({rule.exactly(rule.limit)})"
        remedies.append(remedy)
    if problem.scenarios.share_routes:
        remedies.append("let routes adapt (`reroute`)")
    if np.isinf(problem.scenarios.times).any():
        remedies.append("add missing links")
    if np.isfinite(problem.line_haul.by_type("max_driving")).all():
        remedies.append("raise the max_route_time of the `truck_types`")
    if problem.fixed_hubs or problem.candidates:
        remedies.append("free the choice of hubs")
    remedies.append("change the number of hubs or vehicles")
    return InfeasibleError(
        f"No design meets all the rules; this is proven. "
        f"To get one, {', or '.join(remedies)}.{_if_sparse(problem)}"
    )


def _if_sparse(problem: Problem) -> str:
    """A hint to add to an error, if many links are missing."""
    times = problem.scenarios.times[0]
    if np.isinf(times).sum() < _SPARSE * (times.size - len(times)) or len(times) < 3:
        return ""
    return " If the table lists only direct roads, complete it with --shortest-paths."


def not_found(interrupted: bool, near_miss: str = "") -> HubrouteError:
    """The error for a run that stopped with no design. `near_miss` is from `describe_miss`."""
    if interrupted:
        return NoSolutionError(
            f"Interrupted before any design was found.{near_miss}", was_interrupted=True
        )
    return NoSolutionError(
        "The time ran out before any design was found. One may still exist: raise `time_limit`."
        + near_miss
    )


def describe_miss(problem: Problem, nearest: Design | None) -> str:
    """What is wrong with the routes that came nearest to a design, a line for each limit."""
    if nearest is None:
        return ""
    try:
        breaches = limit_breaches(problem, check_routes(problem, nearest))
    except AuditError as error:
        worst = [error.faults[0].marked]
    else:
        by_option: dict[str, str] = {}
        for breach in breaches:
            by_option.setdefault(breach.option, breach.message)
        worst = list(by_option.values())
    if not worst:
        return ""
    lines = "".join(f"\n  - {fault}" for fault in worst)
    return f"{_if_sparse(problem)} Or relax what the nearest design broke:{lines}"

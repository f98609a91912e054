"""The names that a planner has given to routes. They are shown, and are no part of a design."""

import copy
from collections.abc import Mapping
from typing import TypeVar

from hubroute.core.audit.audited import Audited
from hubroute.core.util.labels import Label

Plan = TypeVar("Plan", bound=Audited)


def with_route_names(solution: Plan, names: Mapping[tuple[Label, ...], str]) -> Plan:
    """A copy in which each route that runs through these nodes, in order, has that name."""
    named = copy.copy(solution)
    named._set(_route_names={**names, **solution._route_names})
    return named


def has_route_names(solution: Audited) -> bool:
    """Whether it was given any."""
    return bool(solution._route_names)


def with_names_of(solution: Plan, other: Audited | None) -> Plan:
    """A copy in which the routes that it shares with the other plan have their names."""
    if other is None:
        return solution
    return with_route_names(solution, other._route_names)

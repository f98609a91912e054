"""Infeasibility that can be seen without solving, and so can be explained."""

import numpy as np

from hubroute.core.errors import HubrouteError, InfeasibleError, NoSolutionError
from hubroute.core.faults import within
from hubroute.core.labels import counted, listing
from hubroute.core.problem import Problem, Sites, drives_backward


def raise_if_plainly_infeasible(problem: Problem) -> None:
    sites, nodes = Sites(problem), problem.network.nodes
    most = sites.fleet_range()[1]
    if problem.max_stops and most * problem.max_stops < sites.stops:
        raise InfeasibleError(
            f"No design exists: {counted(most, 'vehicle')} with max_stops {problem.max_stops} "
            f"cannot serve {sites.stops} nodes. Raise max_stops, vehicles or hubs."
        )
    linked = np.isfinite(problem.network.values) & ~np.eye(len(nodes), dtype=bool)
    leaves, enters = linked.any(axis=2), linked.any(axis=1)
    needs_return = drives_backward(problem) or problem.routes == "closed"
    can_be_stop = leaves & (enters | (not needs_return)) & ~sites.fixed
    can_be_hub = sites.eligible & enters & (leaves | (problem.hubs == 1 and not needs_return))
    stranded = ~can_be_stop & ~can_be_hub
    if len(nodes) > 1 and stranded.any():
        day = int(stranded.any(axis=1).argmax())
        raise InfeasibleError(
            f"No design exists: {within(problem, day)}{listing(nodes[stranded[day]])} lacks a link "
            "to or from the other nodes (the times are inf). Add a link, or leave the node out."
        )


def infeasible(problem: Problem, *, extended: bool = False) -> InfeasibleError:
    """The error for a proof of infeasibility, with the rules that could be to blame."""
    suspects = {
        "relax the added constraints": extended,
        f"raise max_time ({problem.max_time})": problem.max_time is not None,
        f"raise max_stops ({problem.max_stops})": problem.max_stops is not None,
        "add missing links": np.isinf(problem.network.values).any(),
        "free the choice of hubs": problem.fixed_hubs or problem.candidates,
        "change the number of hubs or vehicles": True,
    }
    remedies = ", or ".join(remedy for remedy, applies in suspects.items() if applies)
    return InfeasibleError(
        f"No design meets all the rules; this is proven. To get one, {remedies}."
    )


def not_found(interrupted: bool) -> HubrouteError:
    if interrupted:
        return NoSolutionError("Interrupted before any design was found.")
    return NoSolutionError(
        "The time ran out before any design was found. One may still exist: raise time_limit."
    )

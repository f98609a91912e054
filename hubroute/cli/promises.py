"""What can be promised, when a promise cannot be kept."""

import math
import warnings
from typing import TYPE_CHECKING, Any

import hubroute as hr
from hubroute.core.options import flag_of

if TYPE_CHECKING:
    from hubroute import Problem

# By limit: what to minimise without it, and the words for the result and for its bound.
_PROMISES = {
    "max_time": ("time", "time", "the quickest plan found takes {}", "none can take less than {}"),
    "max_cost": ("cost", "money", "the cheapest plan found costs {}", "none can cost less than {}"),
    "min_on_time": ("late", "share", "the best plan found has {} on time", "none can have over {}"),
}


def with_what_is_possible(
    error: hr.HubrouteError, problem: "Problem", arguments: dict[str, Any]
) -> hr.HubrouteError:
    """The error, with the best that a short run can do without each promise in turn."""
    from hubroute.core.wording.formats import Formats

    if isinstance(error, hr.NoSolutionError) and error.was_interrupted:
        return error
    formats = Formats.of(problem.network.unit)
    for option, (minimize, kind, found, floor) in _PROMISES.items():
        if (limit := getattr(problem, option)) is None:
            continue
        free = problem.replace(**{option: None}, minimize=minimize)
        if option == "max_time":  # It holds in each scenario.
            free = free.replace(risk="worst")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", hr.HubrouteWarning)
                best = hr.solve(free, **arguments)
        except (hr.InfeasibleError, hr.NoSolutionError):
            continue
        is_share = kind == "share"
        value, bound = (1 - x if is_share else x for x in (best.objective, best.bound))
        if kind == "time" and formats.seconds == 60:
            bound = bound if best.status == "optimal" else math.floor(bound)
        is_beyond = best.bound > (1 - limit if is_share else limit) * (1 + 1e-9)
        is_proven = is_beyond or isinstance(error, hr.InfeasibleError)
        asked = f"{flag_of(option)} of {formats.of_kind(kind, limit)}"
        said = (
            f"No plan keeps the {asked}; this is proven."
            if is_proven
            else f"No plan was found within the {asked}; one may exist."
        )
        said += f" Without it, {found.format(formats.of_kind(kind, value))}"
        # A floor that is short of a limit proven impossible would only confuse.
        if best.bound > 0 and is_beyond == is_proven:
            said += f", and {floor.format(formats.of_kind(kind, bound))}"
        hubs = ", ".join(map(repr, best.hubs))
        said += f". Its hubs are {hubs}. Ease {flag_of(option)}, or allow more hubs or vans."
        return (hr.InfeasibleError if is_proven else hr.NoSolutionError)(said)
    return error

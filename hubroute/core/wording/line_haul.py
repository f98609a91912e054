"""Sentences about the trucks between hubs."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hubroute.core.design.lanes import Lane
from hubroute.core.messages import Message, either
from hubroute.core.util.labels import counted
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.formats import joined


def by_type(lanes: list[Lane]) -> str:
    """The trucks of these lanes, such as "2 x Artic, 1 x Rigid"."""
    running: Counter[str] = Counter()
    for lane in lanes:
        running.update({truck.name: count for truck, count in lane.trucks.items()})
    return ", ".join(f"{count:,} x {name}" for name, count in running.most_common())


def ways(figures: Figures) -> Iterator[str]:
    """Whether trucks go direct, or where parcels change trucks."""
    day = figures.day
    design = day.timed.design.on(day.number)
    pairs = int(design.served_pairs(figures.problem.places.is_town).sum())
    if not pairs:
        return
    transfers = Counter(design.hubs[design.full_via[design.is_transferred]].tolist())
    if transfers:
        hubs = [f"{figures.names[hub]} ({count:,})" for hub, count in transfers.most_common()]
        yield (
            f"Parcels change trucks for {transfers.total():,} of {counted(pairs, 'pair')} of hubs"
            f"{day.when}, at {joined(hubs)}. Trucks of the second wave wait for all that they take."
        )
    elif figures.rules.transfers:
        yield f"Trucks go direct from hub to hub{day.when}, though transfers are allowed."
    else:
        yield Message(f"Trucks go direct from hub to hub, with no transfers.{_if_thin(figures)}")


def _if_thin(figures: Figures) -> str:
    """A suggestion to add, if transfers are possible and most trucks are under half full."""
    problem = figures.problem
    lanes = figures.day.timetable.lanes
    trucks = sum(lane.truck_count for lane in lanes)
    thin = sum(lane.truck_count for lane in lanes if lane.fill < 0.5)
    has_third_hub = len(figures.solution.hubs) > 2
    are_refused = problem.route_kind.starts_at_hub or problem.scenarios.budget is not None
    if 2 * thin <= trucks or are_refused or not has_third_hub:
        return ""
    return (
        f" {thin:,} of the {trucks:,} are under half full. To let thin lanes share trucks through "
        f"a third hub, {either('set transfers=True', 'give --transfers')}."
    )


def barred_transfers(figures: Figures) -> Iterator[str]:
    """The plan's transfers that the rules asked for do not allow."""
    design = figures.timed.design
    if design.via is None:
        return
    if not figures.rules.transfers:
        yield "Transfers: it has a second wave of trucks, and only direct trucks are allowed."
        return
    hubs = np.unique(design.hubs[design.via[design.is_transferred]])
    barred = [figures.names[hub] for hub in hubs if not figures.rules.line_haul.may_transfer[hub]]
    if barred:
        yield f"Transfers: {joined(barred)} may not be a transfer hub."


def truck_times(figures: Figures) -> Iterator[str]:
    """How a truck's time follows from a van's."""
    problem = figures.problem
    hubs = figures.timed.design.hubs
    if len(hubs) == 1:
        return
    alpha = np.broadcast_to(problem.alpha, problem.scenarios.times.shape[1:])
    factors = alpha[np.ix_(hubs, hubs)][~np.eye(len(hubs), dtype=bool)]
    ends = dict.fromkeys(f"{round(100 * x, 1):g}%" for x in (factors.min(), factors.max()))
    if (factors != 1).any():
        yield f"Trucks between hubs take {' to '.join(ends)} of a van's time."
    if problem.truck_break is not None:
        every, pause = map(figures.formats.time, problem.truck_break)
        yield f"A truck stands for {pause} after each {every} of driving."

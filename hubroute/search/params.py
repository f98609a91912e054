"""The search's tuning numbers. None affects whether an answer is right, only how soon it comes.

They are named tuples, because numba compiles those into the kernels as constants. A "leg" is the
usual time from a node to its nearest neighbours. "Work" counts the branch and bound's operations.
"""

from typing import NamedTuple

import numpy as np


class MoveParams(NamedTuple):
    """What one step destroys."""

    most_removed: int = 14  # Stops a step. More cost time, and are seldom put back better.
    longest_string: int = 10  # As in SISR.
    reconnect_rate: float = 0.2  # Strings are too short to reverse or exchange long parts.
    reconnect_neighbours: int = 8  # A link to a farther node is seldom kept.
    hub_rate: float = 0.3  # Of steps. Most are rejected, so hubs need many tries.
    hub_tries: int = 20  # To find a site that may be a hub.
    far_site_rate: float = 0.3  # Lets a hub leave a poor region.
    second_hub_rate: float = 0.2  # Some gains need two hubs to move at once.
    open_close_rate: float = 0.3  # Of hub moves, where their number is free.
    # The chance that a moved hub's routes are built anew.
    rebuild_rate_at_own_stop: float = 0.1
    rebuild_rate_elsewhere: float = 0.6


class RepairParams(NamedTuple):
    """Where a stop is tried, and in what order."""

    neighbours: int = 48  # Kept for each node; enough to start the strings of the largest move.
    behind: int = 20  # A stop is tried behind this many neighbours,
    ahead: int = 6  # ahead of this many, and at both ends of every route.
    # Where the worst time does not count, a far route seldom wins. Only so many get a try:
    near_routes: int = 4  # those of the nearest stops,
    random_routes: int = 3  # a few others, which may have room left, and an empty one of each hub.
    blink_rate: float = 0.02  # SISR's chance to pass over the best position.
    shuffle_rate: float = 0.8  # Otherwise stops go back in the order of their strings.
    largest_first_rate: float = 0.4  # Small stops fill the last room more easily.
    followed_layers: int = 4  # Of a timetable. Each costs as much as a whole plain insertion.
    work_for_reach: int = 200_000_000  # To find the hubs beyond a shift: a few tenths of a second.


class TypeParams(NamedTuple):
    """How often a repair tries a type of van that no single stop would pay for."""

    shake_rate: float = 0.1  # For each route that has lost stops.
    offer_rate: float = 0.2  # Of steps, for a new route.


class PenaltyParams(NamedTuple):
    """Penalties are in legs for each usual stop's worth of excess."""

    feasible_share: float = 0.4  # The aim. The best plans lie at the edge of the feasible ones.
    step: float = 1.1
    first: float = 2.0
    least: float = 0.02
    most: float = 1e6  # Far from overflow, and still above any gain.
    updates: int = 300  # In a run, so that short runs adapt too,
    periods: tuple[int, int] = 5, 100  # but with at least and at most so many steps between.


class CoolingParams(NamedTuple):
    """Temperatures are in legs."""

    hot: float = 1.0  # Forgets the start.
    warm: float = 0.3  # Keeps its shape.
    mild: float = 0.1  # Changes only details.
    cold: float = 0.06  # Next to nothing worse is accepted.
    guide: float = 0.2  # The weight of the mean route: the worst time alone is too flat to guide.
    least_guide: float = 0.25  # The share of that weight that stays where driving has a price.
    driving_heat: float = 0.7  # For each unit of that price.
    allocation_heat: float = 1.2  # For what a stop's price differs by between neighbouring hubs.
    # With the smoothed worst time, more of the objective moves with each step.
    smoothed_hot: float = 4.0
    smoothed_cold: float = 0.18
    usual_day_weight: float = 2.5  # Or a timetable would let all but its slowest days decay.


class NightParams(NamedTuple):
    """Trucks and lateness are steps, which hide progress, so each is blended with a ramp."""

    ramp: float = 6.0  # In legs: the time over which lateness rises from none to all.
    first_blend: float = 1.0  # The ramp's share at the start of a run. It ends at 0,
    stages: int = 25  # in so many stages, each of which evaluates the current plan afresh.
    timed_routes: int = 4  # Lateness is priced on the cheapest few routes for a stop only.
    # The temperature for a usual amount of: the trucks' cost, lateness, and by pair of hubs, volume
    # and trucks.
    heats: tuple[float, ...] = 0.5, 0.5, 0.3, 0.1
    truck_share: float = 0.2  # Of a truck's own price, in that usual amount of their cost.
    # Beyond these nodes, moves of whole routes get rarer, since each moved stop costs O(n).
    nodes_for_large_moves: int = 100


class LaneParams(NamedTuple):
    """The moves on lanes, where there are transfers."""

    rate: float = 0.5  # Of steps.
    tries: int = 4  # To find a change, since evaluating a step costs more than making it.
    empty_rate: float = 0.6  # Of moves, that take all pairs off one lane.
    close_rate: float = 0.5  # Of those, that keep them off it.
    offer_rate: float = 0.5  # Of those, that also offer another lane, as all other moves do.
    busy_hub_rate: float = 0.5  # Of offers, at a hub that some pair goes by already.
    favour_rate: float = 0.6  # Of offers, that are priced as if their trucks were full.
    other_pairs: float = 1.5  # So many more are taken off at random.
    largest_first_rate: float = 0.5
    blink_rate: float = 0.02


class SizingParams(NamedTuple):
    """The room that a run has beyond what its start uses."""

    spare_hubs: int = 4
    growth: float = 1.15  # For the routes of the busiest hub,
    spare_vehicles: int = 2  # and so many more.


class MultistartParams(NamedTuple):
    """What each run starts from, and how it is guided."""

    pool: int = 6  # Hub sets kept as parents.
    large_network: int = 300  # Nodes, beyond which a few long runs beat many short ones.
    long_route: int = 25  # Stops a vehicle, from which the smoothed worst time always guides.
    short_route: int = 3  # Up to here, covering moves choose hubs better than the annealer.
    # Each run draws its weights from these ranges, since the best differ between networks.
    guides: tuple[float, float] = 0.03, 0.3  # A strong one can lead away from the best hubs.
    smoothed_guides: tuple[float, float] = 0.1, 0.25
    smoothings: tuple[float, float] = 1.0, 3.0
    layers_a_step: int = 60  # So many scenarios double the time of a timetable's step.
    surrogate_steps: int = 3  # So many on a surrogate take as long as one on a few scenarios.
    risk_tolerances: tuple[float, ...] = 0.25, 0.6, 1.5  # In legs; see `certainty_equivalents`.
    # How far a surrogate's links between hubs lie from their usual time toward their slowest:
    # under a mean, and under any other risk.
    link_lateness: tuple[tuple[float, float], ...] = (0.0, 0.8), (0.4, 1.2)
    peak_volumes: int = 3  # The hubs that a surrogate chooses must hold so many of the largest.
    surrogate_cells: int = 8_000_000  # Of more times, a sample of the scenarios will do.
    # In usual delays of a leg: the range of the threshold above which a delay pads its link.
    delay_thresholds: tuple[float, float] = 1.0, 5.0
    race_margin: float = 1.02  # Hubs this much worse on one scenario are not tried on the rest.
    # A scenario's run is so many times shorter than a task's: in that race, and for the winner.
    race_brevity: int = 8
    refine_brevity: int = 3
    swaps_for_new_hubs: int = 30  # Tries to leave the hub sets that are known already.


class ShortRunParams(NamedTuple):
    """The runs that choose hubs for the share that is late."""

    steps: int = 60  # For each stop. Thirty times as many give little better hubs.
    pool: int = 100  # Hub sets that are nearly as good lie far apart.
    loss_a_use: float = 0.012  # Of a member's objective, in the choice of the next parent.
    # A short run misjudges hubs by several points. So the first run from a member, and then one in
    uses_a_held_run: int = 8  # so many, holds its hubs,
    held_length: int = 2  # and is so many times as long.
    heats: tuple[float, float] = 1.0, 6.0
    warmer_end: float = 3.0  # Times the usual last temperature, at which hubs no longer move.
    blends: tuple[float, float] = 0.3, 1.0
    guide: float = 0.1
    shift_rate: float = 0.5  # Of runs, that begin with other hubs than their parent's,
    most_shifts: int = 3  # by up to so many swaps.


class RaceParams(NamedTuple):
    """How sets of sites are listed and raced."""

    first_counts: int = 6  # The list starts from a random set of each of so many sizes.
    swaps_a_hub: int = 6  # A hub may move to so many of its nearest sites,
    swaps_a_set: int = 100  # or more, until a set has about so many swaps.
    work_a_set: int = 500  # What Python spends on one, in pairs of town and hub.
    flows_a_pair: int = 30  # Adding up so many flows takes as long as one such pair.
    first_estimates: int = 1_000_000  # Such pairs in each round,
    estimates_a_step: float = 5.0  # and more for each annealing step.
    share: float = 0.5  # Of a round's steps. The rest goes to the leaders.
    first_steps: int = 20  # For each stop, in the first stage.
    growth: int = 3  # From stage to stage.
    fewest_runners: int = 2  # A stage is only held if there are steps for so many.
    heat: float = 3.0  # The first temperature of each run, in legs.
    first_margin: float = 0.04  # A set this far behind the best of the first stage goes on.
    margin_decay: float = 0.6  # Longer runs tell sets apart more surely.
    last_margin: float = 0.003  # For the long runs at the end of a round.
    leaders_with_neighbours: int = 2
    dropped_a_retry: int = 3  # In each round, one in so many dropped sets gets a second run.
    # While most runs find no valid plan, sets are also listed with these shares of each hub's
    # capacity kept free, one after another.
    slacks: tuple[float, ...] = 0.03, 0.06, 0.12, 0.24


class ExactParams(NamedTuple):
    """How much work the proofs get."""

    work_a_step: int = 1000  # One annealing step takes about as long.
    # Its work for each unit of the annealer's, by the work that it seems to have left.
    shares: tuple[tuple[float, float], ...] = (
        (1e10, 15.0),
        (1e11, 6.0),
        (1e12, 1.0),
        (1e14, 0.1),
        (1e17, 0.01),
    )
    work_a_second: float = 6e8  # A few times what a core does, so only hopeless proofs are late,
    share_when_late: float = 0.1  # and those get no more than this.
    stops_in_easy_reach: int = 12  # Up to here, a proof is quicker than a round of annealing.
    stops_in_reach: int = 28  # Beyond these, the work for one hub set
    stops_to_double: float = 1.5  # doubles with every so many more.
    first_work: int = 500_000  # Added to each round, since small proofs need no good design.
    least_work: int = 2_000_000  # Enough to notice that a better design has made a proof easy.
    stops_for_given_hubs: int = 50  # Beyond these, it seldom ends even with the hubs given.
    steps_for_given_hubs: int = 300  # For each node: annealing first gives it a good cutoff.
    work_for_given_hubs: int = 300_000_000  # About a second.
    shares_with_given_hubs: tuple[float, float] = 2.0, 0.05  # Within reach, and beyond it.
    center_sample: int = 64  # Nodes in the p-hub center bound; its work grows with their square.
    center_bisections: int = 8  # Within half a percent.


class RoundParams(NamedTuple):
    """How long the rounds are."""

    tasks: int = 8  # A round has these however few threads run them, so the answer is the same.
    first_steps: int = 4  # For each stop. Small problems are proven after the first round.
    growth: float = 2.5  # From round to round, so that the last takes most of the time.
    most_steps: int = 2000  # For each stop. Longer runs gain less than more of them.
    fill: float = 0.9  # Of the time left, for a last round: its speed is only a guess.
    most_steps_to_fill: int = 40_000  # For each stop, in that round.
    last_round: int = 7  # The first to reach `most_steps`.
    steady_round: int = 4  # The first that is long enough to time, with a design worth bounding.
    # A run is short once less is left than so many times what has passed. The bound on cost then
    # starts at once, unless too few seconds are left for it to get anywhere.
    short_run: float = 9.0
    least_seconds_for_prices: float = 2.0
    stops_for_one_run: int = 500  # Beyond these, one long run beats several.
    least_gain: float = 0.002  # A round that gains less has stalled.
    # The bounds' seconds for each of the annealer's: while it gains, once it has stalled, and
    # more for each of up to `most_idle_rounds` long rounds that changed nothing.
    bounds_while_gaining: float = 0.6
    bounds_once_stalled: float = 1.2
    bounds_an_idle_round: float = 0.5
    most_idle_rounds: int = 5
    bounds_under_late_links: float = 0.15  # They know little of those, and soon stop rising.


class PostoptimiseParams(NamedTuple):
    """Steps are for each stop."""

    seconds_a_step: float = 3e-6  # To guess the time that it needs,
    shares: tuple[float, float] = 0.03, 0.25  # which is kept within these shares of the limit.
    routing_share: float = 0.8  # Of that, for each scenario's own routes; the rest cuts driving.
    first_steps: int = 10  # Most scenarios of a small network are proven after so few,
    growth: int = 3  # and the others get so many times more in each pass.
    thorough_steps: tuple[int, int] = 20, 1500  # Times the stops again, and at most.
    polishing_steps: tuple[int, int] = 20, 1000  # At least and at most,
    all_polishing_steps: int = 300_000  # with this many shared among all plans and stops.
    quick_pass: int = 8  # So many times shorter than the full one.


MOVES = MoveParams()
REPAIR = RepairParams()
TYPES = TypeParams()
PENALTIES = PenaltyParams()
COOLING = CoolingParams()
SIZING = SizingParams()
MULTISTART = MultistartParams()
SHORT_RUNS = ShortRunParams()
RACE = RaceParams()
EXACT = ExactParams()
ROUNDS = RoundParams()
NIGHT = NightParams()
LANES = LaneParams()
POSTOPTIMISE = PostoptimiseParams()


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    """A number from a range, with each doubling as likely as the next."""
    return least * (most / least) ** rng.random()

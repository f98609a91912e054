"""How long each round anneals, and how much time the certificates get after it."""

import math

from hubroute.core.util.clock import Clock
from hubroute.search.exact.hub_sets import STOPS_IN_REACH
from hubroute.search.instance import Instance

LAST_ROUND = 7  # Later ones are no longer, except on a large network.
_GROWTH, _MOST_STEPS_PER_STOP = 2.5, 2000
_STOPS_FOR_ONE_RUN = 500  # Beyond these, one long run does better than several.
# Rounds from this one on are long enough to be timed, and give designs that are worth bounding.
_STEADY_ROUND = 4
# The certificates' seconds for each of the annealer's: while it still gains, and once it has not.
_WHILE_GAINING, _ONCE_STALLED = 0.6, 1.2
_FOR_EACH_IDLE_ROUND, _MOST_IDLE_ROUNDS = 0.5, 5  # More for each long round that changed nothing.


def rounds_longer(seconds: float, than: float) -> float:
    """How many rounds after one that took `than` comes the one that takes `seconds`."""
    return math.log(max(seconds, 1e-9) / max(than, 1e-9), _GROWTH)


class TimeBudget:
    def __init__(self, instance: Instance, clock: Clock, fills_time: bool) -> None:
        self._instance, self._clock, self._fills_time = instance, clock, fills_time
        self._number, self._steps, self._began, self._seconds = 0, 0, 0.0, 0.0
        self._rank: tuple[float, float] | None = None
        self._has_gained, self._idle_rounds = True, 0

    def steps(self, number: int, is_proving: bool) -> int:
        """A run that the clock cuts off is still hot and is lost, so the last is made to fit."""
        stops, left = self._instance.sites.stops + 1, self._clock.remaining
        steps = stops * min(4 * _GROWTH ** min(number, 20), _MOST_STEPS_PER_STOP)
        if self._fills_time and self._seconds and not is_proving and math.isfinite(left):
            # The whole of the last round, so that the certificates keep their share of this one.
            fitting = 0.9 * left * self._steps / (self._clock.elapsed - self._began)
            if 2 * steps > fitting or (stops > _STOPS_FOR_ONE_RUN and number >= _STEADY_ROUND):
                steps = max(min(fitting, 20 * stops * _MOST_STEPS_PER_STOP), stops)
        self._number, self._steps, self._began = number, int(steps), self._clock.elapsed
        return self._steps

    def end_round(self, rank: tuple[float, float] | None) -> None:
        self._seconds = self._clock.elapsed - self._began
        before, self._rank = self._rank, rank
        self._has_gained = before is None or rank is None or rank < (before[0], 0.998 * before[1])
        is_idle = rank == before and self._number >= LAST_ROUND
        self._idle_rounds = min(self._idle_rounds + 1, _MOST_IDLE_ROUNDS) * is_idle

    def seconds_for_bounds(self, proof_share: float) -> float:
        # With more stops, a proof may seem near, and its last hub sets be far harder.
        is_in_reach = self._instance.sites.stops <= STOPS_IN_REACH
        if proof_share > 1 and is_in_reach:
            return self._seconds * _WHILE_GAINING * (self._number >= LAST_ROUND)
        # The bound on a cost is taken only once, and a short run may never reach a later round.
        is_due = self._instance.problem.minimize == "cost" and not is_in_reach
        if self._number < _STEADY_ROUND and not is_due:
            return 0.0
        stalled = _ONCE_STALLED + _FOR_EACH_IDLE_ROUND * self._idle_rounds
        return self._seconds * (_WHILE_GAINING if self._has_gained else stalled)

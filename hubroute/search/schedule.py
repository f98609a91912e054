"""How long each round anneals, and how much time the bounds get after it."""

import math

from hubroute.core.util.clock import Clock
from hubroute.search.instance import Instance
from hubroute.search.params import EXACT, ROUNDS


def rounds_longer(seconds: float, than: float) -> float:
    """How many rounds after one that took `than` comes the one that takes `seconds`."""
    return math.log(max(seconds, 1e-9) / max(than, 1e-9), ROUNDS.growth)


class RoundSchedule:
    """Times the rounds that have run, and sizes the next. With `fills_time`, the last round is made
    to end with the clock.
    """

    def __init__(self, instance: Instance, clock: Clock, fills_time: bool) -> None:
        self._instance = instance
        self._clock = clock
        self._fills_time = fills_time
        self._number = 0
        self._steps = 0
        self._began = 0.0
        self._seconds = 0.0
        self._rank: tuple[float, float] | None = None
        self._has_gained = True
        self._idle_rounds = 0
        self._threads = 1

    def steps(self, number: int, is_proving: bool, threads: int) -> int:
        """The annealing steps of the round with this number, for each task, on so many `threads`.

        A run that the clock cuts off is still hot and is lost, so the last is made to fit.
        """
        stops = self._instance.places.stops + 1
        left = self._clock.remaining
        steps = stops * min(
            ROUNDS.first_steps * ROUNDS.growth ** min(number, 20), ROUNDS.most_steps
        )
        if self._fills_time and self._seconds and not is_proving and math.isfinite(left):
            # The whole of the last round, so that the bounds keep their share of this one.
            fitting = ROUNDS.fill * left * self._steps / (self._clock.elapsed - self._began)
            fitting *= threads / self._threads
            if 2 * steps > fitting or (
                stops > ROUNDS.stops_for_one_run and number >= ROUNDS.steady_round
            ):
                steps = max(min(fitting, stops * ROUNDS.most_steps_to_fill), stops)
        self._number = number
        self._steps = int(steps)
        self._threads = threads
        self._began = self._clock.elapsed
        return self._steps

    def end_round(self, rank: tuple[float, float] | None) -> None:
        """Note how long the annealing took, and the `rank` of the best candidate after it."""
        self._seconds = self._clock.elapsed - self._began
        before = self._rank
        self._rank = rank
        self._has_gained = (
            before is None
            or rank is None
            or rank < (before[0], (1 - ROUNDS.least_gain) * before[1])
        )
        is_idle = rank == before and self._number >= ROUNDS.last_round
        if is_idle:
            self._idle_rounds = min(self._idle_rounds + 1, ROUNDS.most_idle_rounds)
        else:
            self._idle_rounds = 0

    def seconds_for_price_bound(self) -> float:
        """The time that the bound on cost gets now. A short run may never get to a steady round."""
        left = self._clock.remaining
        is_short = ROUNDS.least_seconds_for_prices < left < ROUNDS.short_run * self._clock.elapsed
        if is_short and self._number < ROUNDS.steady_round:
            return self._seconds * ROUNDS.bounds_while_gaining
        return self.seconds_for_bounds(proof_share=0)

    def seconds_for_bounds(self, proof_share: float) -> float:
        """The time that the provider of bounds gets now. `proof_share` is that of the branch and
        bound.
        """
        # With more stops, a proof may seem near, and its last hub sets be far harder.
        is_in_reach = self._instance.places.stops <= EXACT.stops_in_reach
        if proof_share > 1 and is_in_reach:
            if self._number < ROUNDS.last_round:
                return 0.0
            return self._seconds * ROUNDS.bounds_while_gaining
        if self._number < ROUNDS.steady_round:
            return 0.0
        if self._instance.budget:
            return self._seconds * ROUNDS.bounds_under_late_links
        if self._has_gained:
            return self._seconds * ROUNDS.bounds_while_gaining
        stalled = ROUNDS.bounds_once_stalled + ROUNDS.bounds_an_idle_round * self._idle_rounds
        return self._seconds * stalled

"""One matrix that stands in for many scenarios, since a step on it is far cheaper than on all."""

import math
from functools import cached_property

import numpy as np

from hubroute.core.util.frozen import read_only
from hubroute.search.instance import Instance
from hubroute.search.params import MULTISTART, log_uniform

Surrogate = tuple[np.ndarray, np.ndarray]  # Legs, and links between hubs: one matrix each.


class Surrogates:
    """Each run draws its own, since the best differs between networks."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def usual(self) -> Surrogate:
        """Each link at its usual time."""
        links = self._instance.typical_links
        return read_only(self._instance.typical[None].copy()), read_only(links[None].copy())

    def for_hubs(self, rng: np.random.Generator) -> Surrogate:
        """Low times for legs and high ones for hub links: only a route can dodge a late road."""
        instance = self._instance
        least = instance.extremes[0]
        typical = instance.typical_links
        most = instance.slowest_links
        lateness = rng.uniform(*MULTISTART.link_lateness[instance.problem.risk != "mean"])
        legs = least + rng.random() * (instance.typical - least)
        late = typical + min(lateness, 1) * (most - typical)
        links = np.where(most < instance.data.no_link, late, most)
        return read_only(legs[None]), read_only(links[None])

    def for_shared_routes(self, rng: np.random.Generator) -> Surrogate:
        """Times for a timetable, in which a link's delays count by how large they are."""
        return self._by_tolerance[rng.integers(len(self._by_tolerance))]

    @cached_property
    def _by_tolerance(self) -> list[Surrogate]:
        """One surrogate for each tolerance of risk."""
        instance = self._instance
        weights = instance.problem.scenarios.weights
        no_link = instance.data.no_link
        tolerances = instance.leg_time * np.array(MULTISTART.risk_tolerances)
        legs = links = certainty_equivalents(instance.times, weights, tolerances, no_link)
        if instance.links is not instance.times:
            links = certainty_equivalents(instance.links, weights, tolerances, no_link)
        return list(zip(legs, links, strict=True))

    def for_late_links(self, rng: np.random.Generator) -> Surrogate:
        """Each link with the part of its delay above a threshold (Bertsimas and Sim, 2003).

        With the threshold at the smallest delay that counts on a journey, its time on these
        differs from its guarantee by a constant.
        """
        instance = self._instance
        delays = self._instance.delays
        data = self._instance.data
        assert delays is not None
        near = instance.neighbourhood.near[:, 1:4]
        usual = 0.0
        if near.size:
            usual = np.take_along_axis(delays, near.astype(int), 1).mean()
        threshold = usual * log_uniform(rng, *MULTISTART.delay_thresholds)

        def padded(times: np.ndarray, added: np.ndarray) -> np.ndarray:
            """The times, plus the part of each delay that is above the threshold."""
            return read_only(np.minimum(times + (added - threshold).clip(0), data.no_link))

        return padded(instance.times, delays), padded(instance.links, instance.link_delays)


def certainty_equivalents(
    times: np.ndarray, weights: np.ndarray, tolerances: np.ndarray, no_link: float
) -> list[np.ndarray]:
    """For each tolerance, each link's `tolerance x log(mean of exp(time / tolerance))`.

    A delay well below the tolerance counts at its mean, since many such even out along a route.
    One well above it counts nearly in full. A link that is ever missing is missing.
    """
    sample = slice(None, None, math.ceil(times.size / MULTISTART.surrogate_cells))
    most = times.max(axis=0)
    found = []
    for tolerance in tolerances:
        total = np.tensordot(weights[sample], np.exp((times[sample] - most) / tolerance), 1)
        mean = np.divide(total, weights[sample].sum(), out=np.ones_like(total), where=total > 0)
        equivalent = np.clip(most + tolerance * np.log(mean), 0, most)
        found.append(read_only(np.where(most < no_link, equivalent, most)[None]))
    return found

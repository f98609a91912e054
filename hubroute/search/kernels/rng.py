"""Random numbers from a state that the caller owns, so that threads never share one."""

import numpy as np

from hubroute.core.jit.decorators import inline


@inline
def uniform(state: np.ndarray) -> float:
    """SplitMix64 (Steele, Lea and Flood, 2014), scaled to [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inline
def below(state: np.ndarray, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(state) * count)

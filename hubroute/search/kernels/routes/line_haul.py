"""The trucks between hubs, as the search works them out. Nothing else in it reads `alpha`."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline


class LineHaul(NamedTuple):
    """Python calls its methods on arrays. Kernels call the functions below, on one link."""

    alpha: float

    def driving(self, van_times: np.ndarray) -> np.ndarray:
        """A truck's times on links that a van drives in `van_times`."""
        return self.alpha * van_times

    def as_van_time(self, truck_time: float) -> float:
        """The van time of a link that a truck drives in `truck_time`."""
        return truck_time / (self.alpha or 1)

    @property
    def takes_time(self) -> bool:
        """False if trucks arrive the moment that they leave."""
        return self.alpha > 0


@inline
def truck_driving(line_haul: LineHaul, van_time: float) -> float:
    """A truck's time on a link that a van drives in `van_time`."""
    return line_haul.alpha * van_time

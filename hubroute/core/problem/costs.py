"""What a design costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hubroute.core.options import PRICES, PRICES_BY_NODE
from hubroute.core.util import checks


@dataclass(frozen=True)
class Costs:
    """A scenario costs its open hubs, its vans and its trucks. A minute is one unit of time.

    Attributes:
        hub: For an open hub: one number, or one for each node, in order or by label.
        vehicle: For each van that runs.
        minute: For each minute that vans drive to collect, which is `drive_time`.
        delivery_minute: For each minute that they drive to deliver, timed as `outbound` says.
        truck: For each truck from one hub to another.
        truck_minute: For each minute that a truck drives, which is `alpha` times its link.
        parcel: For sorting one unit of `flows`, by node as `hub` is. A parcel is sorted once at
            each hub that it passes.
    """

    hub: Any = 0
    vehicle: float = 0
    minute: float = 0
    delivery_minute: float = 0
    truck: float = 0
    truck_minute: float = 0
    parcel: Any = 0

    def __post_init__(self) -> None:
        for name in PRICES:
            if name not in PRICES_BY_NODE:  # Those are checked against a network, by `Problem`.
                vars(self)[name] = checks.number(f"The {name} cost", getattr(self, name))


def stated_costs(costs: Costs) -> dict[str, Any]:
    """The prices to save. Later ones count only if set, so that files keep their format."""
    prices = vars(costs).items()
    return {name: price for name, price in prices if PRICES[name].format == 2 or _is_set(price)}


def _is_set(price: Any) -> bool:
    """Whether it is anything but the number 0."""
    return not np.isscalar(price) or bool(price)

"""What a design costs."""

from dataclasses import dataclass
from typing import Any

from hubroute.core.util import checks


@dataclass(frozen=True)
class Costs:
    """A scenario costs its open hubs, its routes and their driving. Links between hubs are free.

    Attributes:
        hub: For an open hub: one number, or one for each node, in order or by label.
        vehicle: For each route that runs.
        minute: For each unit of `drive_time`.
    """

    hub: Any = 0
    vehicle: float = 0
    minute: float = 0

    def __post_init__(self) -> None:
        for name in ("vehicle", "minute"):
            vars(self)[name] = checks.number(f"The {name} cost", getattr(self, name))

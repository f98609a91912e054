"""The three ways in which a van's route is driven and timed."""

from enum import Enum


class RouteKind(Enum):
    """How a route is driven. Code asks for the property that it needs, and not for the kind."""

    MIRROR = "mirror"  # An open route, whose way out is timed as its way in.
    REVERSE = "reverse"  # An open route, which is driven backward on the way out.
    CLOSED = "closed"  # A tour from the hub and back, driven in the same direction both times.

    @classmethod
    def of(cls, routes: str, outbound: str) -> "RouteKind":
        """The kind that these two options of `Problem` ask for."""
        if routes == "closed":
            return cls.CLOSED
        return cls(outbound)

    @property
    def is_mirrored(self) -> bool:
        """Whether the way out takes exactly as long as the way in."""
        return self is RouteKind.MIRROR

    @property
    def drives_backward(self) -> bool:
        """Whether the way out uses each link of the route in its other direction."""
        return self is RouteKind.REVERSE

    @property
    def starts_at_hub(self) -> bool:
        """Whether the van also drives from its hub to its first stop."""
        return self is RouteKind.CLOSED

    @property
    def pairs_with_itself(self) -> bool:
        """Whether the worst time covers a parcel that comes in and goes out on one route."""
        return self is not RouteKind.CLOSED

    @property
    def fewest_vans(self) -> int:
        """The vans that a design needs in all, so that there is a journey to time."""
        if self.pairs_with_itself:
            return 0
        return 2

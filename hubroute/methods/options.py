"""What a method is asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from hubroute.core.design.design import Design

if TYPE_CHECKING:
    from hubroute.backends.backend import Settings
    from hubroute.model.block import Block


class Request(NamedTuple):
    """The checked arguments of `solve` for the methods that build models."""

    settings: Settings
    formulation: str | None
    extend: Callable[[Block], Any] | None
    symmetry_breaking: bool
    priorities: str | None
    warm_start: bool
    starts: tuple[Design, ...] = ()  # Designs for the search to begin with.

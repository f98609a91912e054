"""Immutability that holds for arrays too, and survives pickling."""

from typing import Any

import numpy as np


def read_only(array: np.ndarray) -> np.ndarray:
    """Lock this very array against writing, and return it."""
    array.flags.writeable = False
    return array


class Frozen:
    """A base for classes whose attributes are set once, through `_set`."""

    def _set(self, **fields: Any) -> None:
        """Set attributes, and lock those that are arrays."""
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                vars(self)[name] = read_only(value)
            else:
                vars(self)[name] = value

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {type(self).__name__} is immutable; make a new one instead.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

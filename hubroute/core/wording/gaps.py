"""How far a figure may be from the best, in words."""

import math

NEGLIGIBLE = 1e-6
WIDE = 0.25  # A wider gap says more of the bound than of the plan, so headlines leave it out.


def gap_in_words(gap: float, worse: str = "worse") -> str:
    """Such as "at most 6.6% dearer", for a `gap` as in `Solution.gap`.

    The share is of the bound and is rounded up, so that it is true of the best possible plan.
    """
    if gap >= 1:
        return f"{worse} by an unknown amount"
    tenths = math.ceil(1000 * gap / (1 - gap) - 1e-9)
    if tenths > 100:
        return f"at most {math.ceil(tenths / 10):,}% {worse}"
    return f"at most {tenths / 10:g}% {worse}"

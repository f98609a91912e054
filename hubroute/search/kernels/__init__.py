"""The hot loops. They allocate nothing, hold no GIL, and return soon after `stop[0]` is set.

A missing link is a finite time of `data.no_link`, longer than any valid design's worst time, so
that sums and differences stay numbers. Plans go in and out as rows of successors, followed by
their types of van, as in `core.design.design`; -1 marks a closed site, or a town that is unassigned.

A plain problem passes None for `constraints`. Numba then compiles none of the code under
`if constraints is not None`, so one source serves both cases at full speed.
"""

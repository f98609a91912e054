"""The hot loops. They allocate nothing, hold no GIL, and return soon after `stop[0]` is set.

A missing link is a finite time of `data.no_link`, longer than any valid design's worst time, so
that sums and differences stay numbers. A plan goes in and out as one row: the successors of a
`Design`, then its types of van, and with transfers, its `via` in a square of `data.hubs`. A
successor of -1 marks a closed site, or an unassigned town.

A plain problem passes None for `constraints`. Numba then compiles none of the code under
`if constraints is not None`, so one source serves both cases at full speed.
"""

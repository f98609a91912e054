"""The hot loops. They allocate nothing, hold no GIL, and return soon after `stop[0]` is set.

A missing link is a finite time of `rules.no_link`, longer than any valid design's worst time, so
that sums and differences stay numbers. Designs go in and out as rows of successors: see
`core.timing`. A successor of -1 marks a node that still needs a place.
"""

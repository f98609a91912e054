"""A plan's routes, and their evaluation. The heuristic and the exact method share it."""

"""The compiled search: a heuristic, lower bounds, and a branch and bound that closes the gap."""

"""A bound on the worst time, by branch and price."""

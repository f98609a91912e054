"""Bounds on the cost of a design. docs/bounds.md gives the arguments."""

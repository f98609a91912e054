"""The search as a second way to solve a linopy model that holds blocks."""

"""The linopy algebra: three formulations on one set of common rows."""

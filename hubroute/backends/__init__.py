"""Solvers, made to behave alike. Only this package names one."""

"""Replies of routing services."""

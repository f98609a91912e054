"""Proving that no design is better."""

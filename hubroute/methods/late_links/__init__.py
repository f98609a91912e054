"""Designs with a proven guarantee under a budget of late links."""

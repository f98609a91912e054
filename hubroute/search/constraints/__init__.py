"""Limits and objectives, whether an option or a user's row made them."""

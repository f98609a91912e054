"""Small helpers that know nothing of hubs or routes."""

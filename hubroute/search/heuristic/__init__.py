"""Finding good designs."""

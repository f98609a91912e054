"""One backend for each solver."""

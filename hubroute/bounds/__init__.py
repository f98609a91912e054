"""Lower bounds for large networks. docs/bounds.md proves each of them."""

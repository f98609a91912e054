"""The hot loops of the bounds. They allocate nothing and hold no GIL."""

"""`solve`, and the methods that it chooses from."""

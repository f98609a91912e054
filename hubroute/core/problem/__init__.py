"""What to design: the network, its delays, and the options."""

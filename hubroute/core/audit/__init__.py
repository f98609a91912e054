"""Whether a design keeps the rules, and what can be claimed of one that does."""

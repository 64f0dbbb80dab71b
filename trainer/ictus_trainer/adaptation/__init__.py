"""Moves the threshold of a model of other people, from a few reviews (Chua and others, 2011)."""

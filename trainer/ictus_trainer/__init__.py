"""Recordings in, a quantised model out: the reference for every bit that the C computes."""

"""Seizure times, from wherever people keep them."""

"""Tests generated C against the Python reference, bit for bit."""

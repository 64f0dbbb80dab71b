"""A board on a serial line: talking to it, and verifying it."""

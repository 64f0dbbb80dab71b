"""From a model's C to a program for one target."""

"""A model to a folder of C."""

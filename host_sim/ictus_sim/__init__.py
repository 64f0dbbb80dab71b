"""Builds generated C and runs it: on the host through cffi, or on an emulated microcontroller."""

"""Where built C runs: on the host, or on an emulated microcontroller."""

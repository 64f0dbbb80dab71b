"""One module for each study. Each exports `run(request) -> Study`."""

NAMES = ("quantization", "learning-curve", "generic", "channels")

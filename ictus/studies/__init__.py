"""One module for each study. Each exports `run(request) -> Study`."""

NAMES = ("quantization", "robustness", "learning-curve", "generic", "channels")

"""One module for each study. Each exports `run(request) -> Study`."""

NAMES = ("channels",)

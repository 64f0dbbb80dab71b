"""The C library for one model, as file names and their text."""

from dataclasses import dataclass
from importlib.metadata import version

from ictus_codegen.amalgamation import Amalgamation
from ictus_codegen.answers import answers_for
from ictus_codegen.listing import Listing
from ictus_codegen.sources import DEFAULT_PREFIX, Sources
from ictus_trainer.detectors import device_class
from ictus_trainer.model.model import Model


@dataclass(frozen=True)
class Library:
    prefix: str
    files: dict[str, str]
    tables_crc: int


def render_library(model: Model, prefix: str = DEFAULT_PREFIX) -> Library:
    device_class(model.detector.name)  # refuses a method that has no C
    sources = Sources(prefix)
    listing = Listing(prefix, Amalgamation(sources))
    context = {
        "c": listing,
        "version": version("ictus"),
        "model": model,
        "detector": model.detector,
        "front_end": model.detector.front_end,
        "feature_names": model.detector.front_end.feature_names(model.sampling.rate_hz),
        "answers": answers_for(model),
    }
    # The detector's template goes first: it fills the listing that the others print.
    templates = {"_model.c": f"detectors/{model.detector.name}.c", ".c": "ictus.c", ".h": "ictus.h"}
    files = {
        prefix + end: sources.render(f"{name}.j2", **context) for end, name in templates.items()
    }
    return Library(prefix, dict(sorted(files.items())), listing.tables_crc)

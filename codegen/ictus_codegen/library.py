"""The C library for one model, as file names and their text."""

from dataclasses import dataclass

from ictus_codegen.answers import answers_for
from ictus_codegen.listing import Listing
from ictus_codegen.sources import DEFAULT_PREFIX, Sources
from ictus_trainer.model import Model

_ALWAYS = ("fixed.h", "stream.c", "alarm.c", "self_test.h", "self_test.c")
_RENDERED = ("ictus.h", "ictus_config.h", "ictus_model.h", "ictus_answers.c")


@dataclass(frozen=True)
class Library:
    prefix: str
    files: dict[str, str]
    tables_crc: int


def render_library(model: Model, prefix: str = DEFAULT_PREFIX) -> Library:
    model.detector.require_device()
    sources, listing = Sources(prefix), Listing(prefix)
    listing.use(*_ALWAYS)
    context = {
        "c": listing,
        "model": model,
        "detector": model.detector,
        "front_end": model.detector.front_end,
        "feature_names": model.detector.front_end.feature_names(model.sampling.rate_hz),
    }
    # The detector's template goes first: it fills the listing that the others print.
    files = {
        f"{prefix}_model.c": sources.render(f"detectors/{model.detector.name}.c.j2", **context)
    }
    answers = answers_for(model)
    for name in _RENDERED:
        files[sources.rename(name)] = sources.render(f"{name}.j2", answers=answers, **context)
    for kernel in listing.kernels:
        files[f"{prefix}_{kernel}"] = sources.firmware(f"ictus_{kernel}")
    return Library(prefix, dict(sorted(files.items())), listing.tables_crc)

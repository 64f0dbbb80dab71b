"""Says where a model could not follow an option that the user gave."""

import math
from collections.abc import Mapping
from typing import Any

from ictus_trainer.base.errors import warn
from ictus_trainer.base.options import flag, parse_options
from ictus_trainer.detectors import used_options
from ictus_trainer.model.model import Model
from ictus_trainer.settings import Settings

_TOLERANCE = 0.05
"""Whole frames and octaves of 250 Hz differ from round figures by less."""
_IN_HOPS = "times are whole hops"


def warn_of_departures(options: Mapping[str, Any], model: Model) -> None:
    given, used = parse_options(Settings, options), used_options(model.detector.name)
    for name, (value, why) in _as_built(model).items():
        is_asked = name in given and name in used
        if is_asked and not math.isclose(given[name], value, rel_tol=_TOLERANCE):
            warn(f"{flag(name)} {given[name]:g} became {value:.4g}, as {why}.")
    unused = [name for name in ("gamma", "max_vectors", "vector_bits", "exp_bits") if name in given]
    if unused and model.detector.summary().startswith("linear"):
        warn(f"{', '.join(map(flag, unused))}: no effect on a linear kernel.")


def _as_built(model: Model) -> dict[str, tuple[float, str]]:
    front_end, rate_hz, hop_s = model.detector.front_end, model.sampling.rate_hz, model.hop_s
    step = "it is the converter's times a power of two" if model.sampling.adc else "it is whole nV"
    return {
        "hop_s": (hop_s, "a hop holds whole coefficients of the lowest band"),
        "run_s": (model.alarm.run * hop_s, _IN_HOPS),
        "hold_s": (model.alarm.hold * hop_s, _IN_HOPS),
        "min_hold_s": (model.alarm.min_hold * hop_s, f"{_IN_HOPS}, and --hold-s is its limit"),
        "uv_per_count": (model.sampling.nanovolts_per_count / 1000, step),
        "window_s": (model.detector.scale.window * hop_s, f"{_IN_HOPS}, up to a limit"),
        "smoothing_s": (model.detector.scale.window * hop_s, _IN_HOPS),
        **front_end.as_built(rate_hz),
    }

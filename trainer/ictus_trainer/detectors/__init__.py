"""One module or package for each method. Each exports its class as DETECTOR.

The name on the command line and in a model file is the module's, with hyphens.
"""

import importlib
import pkgutil
from collections.abc import Mapping
from typing import Any

from ictus_trainer.detectors._protocol import Detector
from ictus_trainer.errors import IctusError
from ictus_trainer.options import parse_options
from ictus_trainer.settings import PRESETS, Settings

__all__ = ["Detector", "detector_class", "detector_names", "resolve_settings"]


def detector_names() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return [name.replace("_", "-") for name in modules if not name.startswith("_")]


def detector_class(name: str) -> type[Detector]:
    if name not in detector_names():
        raise IctusError(
            f"There is no detector '{name}'. Choose from {', '.join(detector_names())}."
        )
    cls: type[Detector] = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").DETECTOR
    return cls


def resolve_settings(options: Mapping[str, Any]) -> Settings:
    """The user's options over the preset's, over the detector's own defaults."""
    given = parse_options(Settings, options)
    preset = given.get("preset", "")
    name = given.get("detector") or PRESETS.get(preset, {}).get("detector", Settings.detector)
    cls = detector_class(name)
    if preset and preset not in cls.presets:
        raise IctusError(f"--preset {preset} has no settings for --detector {name}. Drop one.")
    inherited = {**cls.defaults, **PRESETS.get(preset, {}), **cls.presets.get(preset, {})}
    if "max_false_alarms" in given:
        if "threshold" in given and "run_s" in given:
            raise IctusError(
                "--threshold and --run-s leave --max-false-alarms nothing to tune. Drop one."
            )
        inherited.pop("run_s" if "threshold" in given else "threshold", None)
    if "epoch_s" in given:  # epochs that did not overlap still do not, and none skips EEG
        usual = Settings(**inherited)
        follows = usual.hop_s == usual.epoch_s or given["epoch_s"] < usual.hop_s
        inherited["hop_s"] = given["epoch_s"] if follows else usual.hop_s
    return Settings(**{**inherited, **given})

"""`ictus.inspect`."""

import os
from pathlib import Path
from typing import Any

from ictus.api.inputs import read_recordings
from ictus_trainer.files import read_bytes
from ictus_trainer.model import Model, load_model
from ictus_trainer.recordings.description import describe_recording
from ictus_trainer.recordings.opening import Inputs


def inspect(inputs: Inputs | Model, **reading: Any) -> dict[str, list[dict[str, Any]]]:
    """What was understood of recordings and models, as `ictus inspect --json` prints it."""
    items: list[Any] = list(inputs) if isinstance(inputs, list | tuple) else [inputs]
    models = [item for item in items if _is_model(item)]
    recordings = read_recordings([item for item in items if not _is_model(item)], reading)
    return {
        "recordings": [describe_recording(recording) for recording in recordings],
        "models": [describe_model(load_model(item), item) for item in models],
    }


def describe_model(model: Model, path: object) -> dict[str, Any]:
    front_end, sampling = model.detector.front_end, model.sampling
    on_host = bool(model.detector.why_host_only)
    return {
        "path": None if isinstance(path, Model) else str(path),
        "id": f"{model.id:08x}",
        "format_version": model.format_version,
        "detector": model.detector.name,
        "summary": model.detector.summary(),
        "channels": list(sampling.channels),
        "rate_hz": sampling.rate_hz,
        "uv_per_count": sampling.nanovolts_per_count / 1000,
        "features": front_end.feature_names(sampling.rate_hz),
        "epoch_s": front_end.epoch_frames / sampling.rate_hz,
        "hop_s": model.hop_s,
        "threshold": model.alarm.threshold / model.detector.score_one,
        "run_s": model.alarm.run * model.hop_s,
        "min_hold_s": model.alarm.min_hold * model.hop_s,
        "hold_s": model.alarm.hold * model.hop_s,
        "max_flash_bytes": None if on_host else model.footprint.flash_bytes,
        "max_ram_bytes": None if on_host else model.footprint.ram_bytes,
        "training": model.training.model_dump(mode="json"),
    }


def _is_model(item: object) -> bool:
    if isinstance(item, str | os.PathLike) and (path := Path(item)).is_file():
        return path.suffix.lower() == ".json" or b'"ictus-model"' in read_bytes(path, size=64)
    return isinstance(item, Model)

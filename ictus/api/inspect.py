"""`ictus.inspect`."""

import os
from pathlib import Path
from typing import Any

from ictus.api.inputs import is_file, is_image, is_model
from ictus_trainer.base.options import parse_options
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.annotations.sources import is_annotation_file, read_listing
from ictus_trainer.recordings.checking import require_valid
from ictus_trainer.recordings.description import describe_recording
from ictus_trainer.recordings.finding import annotations_alone
from ictus_trainer.recordings.opening import Inputs, as_list, open_recordings
from ictus_trainer.recordings.reading import Reading


def inspect(inputs: Inputs | Model, **reading: Any) -> dict[str, list[dict[str, Any]]]:
    """What was understood of recordings and models, as `ictus inspect --json` prints it."""
    options = Reading(**parse_options(Reading, reading))
    items = as_list([inputs] if isinstance(inputs, Model) else inputs)
    models = [item for item in items if is_model(item)]
    others = [item for item in items if not is_model(item)]
    found = [_lists_at(item) for item in others]
    lists = [path for paths in found for path in paths] if all(found) else []
    recordings = [] if lists else open_recordings(others, options)
    return {
        "recordings": [describe_recording(recording) for recording in recordings],
        "annotations": [_describe_list(path, options) for path in lists],
        "models": [describe_model(load_model(item), item) for item in models],
    }


def _lists_at(item: Any) -> list[Path]:
    """An annotation file itself, or those in a folder that holds no recording."""
    if not isinstance(item, str | os.PathLike):
        return []
    if os.path.isdir(item):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return annotations_alone(Path(item))
    return [Path(item)] if is_file(item) and is_annotation_file(Path(item)) else []


def _describe_list(path: Path, reading: Reading) -> dict[str, Any]:
    seizures: dict[str, list[list[float]]] = {}
    for name, entry in read_listing(path, reading).entries.items():
        seizures[name] = []
        for seizure in entry(None):
            require_valid(seizure, name, path)
            seizures[name].append([seizure.onset_s, seizure.end_s])
    return {"path": str(path), "seizures": seizures}


def describe_model(model: Model, path: object) -> dict[str, Any]:
    front_end, sampling = model.detector.front_end, model.sampling
    evidence = model.alarm.evidence
    on_host = bool(model.detector.traits.why_host_only)
    return {
        "path": None if isinstance(path, Model) else str(path),
        "id": f"{model.id:08x}",
        "format_version": model.format_version,
        "detector": model.detector.name,
        "marks_onsets": not model.detector.traits.forecasts,
        "summary": model.detector.summary(),
        "caveat": f"{model.detector.traits.caveat} {model.training.caveat or ''}".strip() or None,
        "channels": list(sampling.channels),
        "rate_hz": sampling.rate_hz,
        "uv_per_count": sampling.nanovolts_per_count / 1000,
        "adc": sampling.adc
        and sampling.adc.model_dump(include={"bits", "signed", "nanovolts_per_count", "inputs"}),
        "triggers": model.triggers and model.triggers.model_dump(exclude={"day_frames"}),
        "image_bytes": Path(str(path)).stat().st_size if is_image(path) else None,
        "features": front_end.feature_names(sampling.rate_hz),
        "epoch_s": front_end.epoch_frames / sampling.rate_hz,
        "hop_s": model.hop_s,
        "threshold": model.alarm.threshold / model.detector.score_one,
        "run_s": model.alarm.run * model.hop_s,
        "evidence": evidence and evidence.enough / model.detector.score_one,
        "follows_background": bool(model.background and model.background.step_q10),
        "min_hold_s": model.alarm.min_hold * model.hop_s,
        "hold_s": model.alarm.hold * model.hop_s,
        "max_flash_bytes": None if on_host else model.footprint.flash_bytes,
        "max_ram_bytes": None if on_host else model.footprint.ram_bytes,
        "training": model.training.model_dump(mode="json"),
    }

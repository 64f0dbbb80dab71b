"""`ictus.inspect`."""

import os
from pathlib import Path
from typing import Any

from ictus_trainer.base.files import read_bytes
from ictus_trainer.base.options import parse_options
from ictus_trainer.model.model import Model, load_model
from ictus_trainer.recordings.annotations.sources import is_annotation_file, read_listing
from ictus_trainer.recordings.description import describe_recording
from ictus_trainer.recordings.finding import annotations_alone
from ictus_trainer.recordings.marks import require_sound
from ictus_trainer.recordings.opening import Inputs, as_list, open_recordings
from ictus_trainer.recordings.reading import Reading


def inspect(inputs: Inputs | Model, **reading: Any) -> dict[str, list[dict[str, Any]]]:
    """What was understood of recordings and models, as `ictus inspect --json` prints it."""
    options = Reading(**parse_options(Reading, reading))
    items = as_list([inputs] if isinstance(inputs, Model) else inputs)
    models = [item for item in items if _is_model(item)]
    others = [item for item in items if not _is_model(item)]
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
    return [Path(item)] if _is_file(item) and is_annotation_file(Path(item)) else []


def _describe_list(path: Path, reading: Reading) -> dict[str, Any]:
    seizures: dict[str, list[list[float]]] = {}
    for name, entry in read_listing(path, reading).entries.items():
        seizures[name] = []
        for seizure in entry(None):
            require_sound(seizure, name, path)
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
        "summary": model.detector.summary(),
        "caveat": model.detector.traits.caveat or None,
        "channels": list(sampling.channels),
        "rate_hz": sampling.rate_hz,
        "uv_per_count": sampling.nanovolts_per_count / 1000,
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


def _is_file(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) and os.path.isfile(item)  # noqa: PTH113


def _is_model(item: Any) -> bool:
    if _is_file(item):
        path = Path(item)
        return path.suffix.lower() == ".json" or b'"ictus-model"' in read_bytes(path, size=64)
    return isinstance(item, Model)

"""`ictus inspect`."""

from collections.abc import Iterator
from typing import Any

import ictus
from ictus.cli.flags import Json, Paths, with_options
from ictus.cli.output import Result, finish, table
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.words import count


@with_options(Reading)
def command(paths: Paths, as_json: Json = False, **reading: Any) -> None:
    """Show what was read from recordings, or from a model."""
    finish(ictus.inspect(paths, **reading), as_json, _text)


def _text(result: Result) -> Iterator[str]:
    for recording in result["recordings"]:
        yield from _recording_text(recording)
    for model in result["models"]:
        yield from model_text(model)


def _recording_text(recording: Result) -> Iterator[str]:
    seizures = ", ".join(f"{onset_s:g} to {end_s:g} s" for onset_s, end_s in recording["seizures"])
    yield f"{recording['path']}: {recording['duration_s']:g} s"
    yield f"  seizures: {seizures or ('none' if recording['annotated'] else 'not annotated')}"
    rows = (
        (c["label"], f"{c['rate_hz']:g}", f"{c['min_uv']:.1f}", f"{c['max_uv']:.1f}")
        for c in recording["channels"]
    )
    yield from table(("channel", "Hz", "min uV", "max uV"), rows, "  ")


def model_text(model: Result) -> Iterator[str]:
    training = model["training"]
    yield f"{model['path']}: {model['summary']} (model {model['id']})"
    yield (
        f"  trained on  {count(training['seizures'], 'seizure')} in "
        f"{count(training['recordings'], 'recording')}, {training['hours'] * 60:.0f} min"
    )
    yield f"  channels    {', '.join(model['channels'])}"
    yield f"  input       {model['rate_hz']:g} Hz, {model['uv_per_count']:g} uV a count"
    yield f"  features    {', '.join(model['features'])}"
    yield f"  decisions   every {model['hop_s']:.4g} s, on {model['epoch_s']:.4g} s"
    yield f"  alarm       after {model['run_s']:.4g} s above {model['threshold']:.3g}"
    if model["max_flash_bytes"]:
        flash, ram = model["max_flash_bytes"], model["max_ram_bytes"]
        yield f"  size        at most {flash:,} bytes of flash and {ram:,} of RAM (an estimate)"

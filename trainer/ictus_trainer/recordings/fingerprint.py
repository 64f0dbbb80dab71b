"""Tells one recording from another, without naming it."""

import hashlib

from ictus_trainer.recordings.formats.mne_raw import MNE_FORMATS
from ictus_trainer.recordings.recording import Recording

_PIECE_SAMPLES = 1 << 20


def sha256_of(recording: Recording) -> str:
    """Of its file, as `sha256sum` gives it. Of its samples, if no one file need hold them."""
    if recording.file and recording.file.suffix.lower() not in MNE_FORMATS:
        with recording.file.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for index, channel in enumerate(recording.channels):
        stop = recording.stored_samples(channel.rate_hz)
        for start in range(0, stop, _PIECE_SAMPLES):
            digest.update(
                recording.source.read([index], start, min(start + _PIECE_SAMPLES, stop)).tobytes()
            )
    return digest.hexdigest()

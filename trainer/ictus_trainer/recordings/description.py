"""What `ictus inspect` says about a recording."""

from typing import Any

from ictus_trainer.recordings.recording import Recording


def describe_recording(recording: Recording) -> dict[str, Any]:
    channels = []
    for index, channel in enumerate(recording.channels):
        stop = recording.stretches[-1].samples(channel.rate_hz).stop
        samples = recording.source.read([index], 0, stop)
        channels.append({**vars(channel), "min_uv": samples.min(), "max_uv": samples.max()})
    return {
        "path": str(recording.path),
        "duration_s": recording.duration_s,
        "annotated": recording.seizures is not None,
        "seizures": [[seizure.onset_s, seizure.end_s] for seizure in recording.seizures or ()],
        "channels": channels,
    }

"""Writes EDF and BDF byte by byte, so that a test can make any field as odd as it likes."""

import numpy as np

from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.reading import Reading

SIGNAL_FIELDS = {
    "label": (16, "C3"),
    "transducer": (80, ""),
    "unit": (8, "uV"),
    "low": (8, -32768),
    "high": (8, 32767),
    "least": (8, -32768),
    "most": (8, 32767),
    "filters": (80, ""),
    "count": (8, 64),
    "spare": (32, ""),
}


def _field(value, width):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(width)[:width]


def signal(label="C3", digital=None, **fields):
    """By default 64 samples a record, at 1 uV a step. Without samples, it counts up from -5."""
    defaults = {name: default for name, (_, default) in SIGNAL_FIELDS.items()}
    return defaults | fields | {"label": label, "digital": digital}


def edf_bytes(signals=None, seconds=2, marks=(), starts_s=None, bdf=False, **fields):
    """Marks are (onset_s, duration_s or None, text). `starts_s` times each record, as in EDF+D."""
    signals, width = signals or [signal()], 3 if bdf else 2
    seconds = len(starts_s) if starts_s else seconds
    columns = [_stored(each, seconds, width) for each in signals]
    if marks or starts_s:
        columns.append(_annotations(starts_s or range(seconds), marks, width))
        signals = [*signals, signal("EDF Annotations", count=columns[-1].shape[1] // width)]
    header = {
        "version": (8, b"\xffBIOSEMI" if bdf else "0"),
        "patient": (160, "X"),
        "date": (8, "15.03.24"),
        "time": (8, "23.30.00"),
        "size": (8, 256 * (1 + len(signals))),
        "kind": (44, "EDF+D" if starts_s else "EDF+C" if marks else ""),
        "records": (8, seconds),
        "record_s": (8, 1),
        "signal_count": (4, len(signals)),
    }
    parts = [_field(fields.get(name, value), size) for name, (size, value) in header.items()]
    parts += [_field(s[name], size) for name, (size, _) in SIGNAL_FIELDS.items() for s in signals]
    return b"".join(parts) + np.hstack(columns).tobytes()


def _stored(described, seconds, width):
    digital = described["digital"]
    digital = np.arange(seconds * described["count"]) % 100 - 5 if digital is None else digital
    each_byte = np.rint(digital).astype("<i4").view(np.uint8).reshape(-1, 4)
    return each_byte[:, :width].reshape(seconds, -1)


def _annotations(starts_s, marks, width):
    records = [f"{start_s:+}\x14\x14\0".encode() for start_s in starts_s]
    for onset_s, duration_s, text in marks:
        lasting = "" if duration_s is None else f"\x15{duration_s}"
        records[0] += f"{onset_s:+}{lasting}\x14{text}\x14\0".encode()
    size = width * max(map(len, records))
    padded = b"".join(record.ljust(size, b"\0") for record in records)
    return np.frombuffer(padded, np.uint8).reshape(-1, size)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **options):
    [recording] = open_recordings(path, Reading(**options))
    return recording


def microvolts(recording, index=0):
    length = recording.stored_samples(recording.channels[index].rate_hz)
    return recording.source.read([index], 0, length)[0]


def spans(recording):
    return [(seizure.onset_s, seizure.end_s) for seizure in recording.seizures]

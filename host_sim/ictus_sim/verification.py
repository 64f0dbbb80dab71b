"""Proves generated C equal to the Python reference."""

import functools
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ictus_sim.comparison import Mismatch, first_hidden_mismatch, first_mismatch
from ictus_sim.device import Device, start_machine
from ictus_sim.machine import CrashError
from ictus_sim.signals import hard_signals
from ictus_sim.source import Source
from ictus_sim.toolchain import Toolchain
from ictus_trainer.base.schema import Counts
from ictus_trainer.features.front_end import whole_hops
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.recordings.recording import Recording

Stream = tuple[str, Callable[[], Iterable[Counts]]]
"""A name, and a way to read the signal. Each side reads it anew, so days of EEG fit in memory."""


@dataclass(frozen=True)
class Verification:
    target: str
    compiler: str | None
    signals: int
    decisions: int
    """How many were found equal."""
    mismatch: Mismatch | None

    @property
    def ok(self) -> bool:
        return self.mismatch is None

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def streams(
    model: Model, recordings: Sequence[Recording], rng: np.random.Generator
) -> Iterator[Stream]:
    model.sampling.check(recordings)
    for recording in recordings:
        for stretch in recording.stretches:
            name = f"{recording.path}" + (f" from {stretch.start_s:g} s" if stretch.start_s else "")
            yield name, functools.partial(model.sampling.counts, recording, stretch)
    for name, counts in hard_signals(model, rng):
        yield name, functools.partial(list, [counts])


def verify_source(
    model: Model,
    recordings: Sequence[Recording],
    source: Source,
    tables_crc: int,
    toolchain: Toolchain,
    seed: int,
) -> Verification:
    rng = np.random.default_rng(seed)
    name, signals, decisions = None, 0, 0
    files = source.with_driver("harness.c")
    with closing(start_machine(toolchain, files, source.origin)) as machine:
        device = Device(machine, model)
        try:
            constants = list(_differing_constants(model, tables_crc, device.constants()))
            # With frames of another shape there is nothing to stream.
            mismatch = next((m for m in constants if m.stage.startswith("number of")), None)
            for name, read in [] if mismatch else streams(model, recordings, rng):
                wanted = decide_counts(model, read())
                mismatch = first_mismatch(model, name, wanted, device.stream(read(), rng))
                if not mismatch and wanted.faults.any():
                    start = next(iter(whole_hops(read(), model.detector.front_end.epoch_frames)))
                    got = device.unguarded_features(start)
                    mismatch = first_hidden_mismatch(model, name, start, got)
                if mismatch:
                    break
                signals, decisions = signals + 1, decisions + len(wanted.scores)
            # These catch an edit that none of the signals happened to show.
            mismatch = mismatch or next(iter(constants), None)
            name = None
            if not mismatch and not device.passes_self_test():
                mismatch = Mismatch(None, None, "self-test", "a pass", "a failure")
        except CrashError as crash:
            mismatch = Mismatch(name, None, "running", "an answer", f"none: {crash}")
    return Verification(toolchain.target.name, toolchain.description, signals, decisions, mismatch)


def _differing_constants(model: Model, tables_crc: int, found: list[int]) -> Iterator[Mismatch]:
    sampling, rule = model.sampling, model.alarm
    names = model.detector.front_end.feature_names(sampling.rate_hz)
    wanted = {
        "number of channels": len(sampling.channels),
        "number of features": len(sampling.channels) * len(names),
        "sample rate in mHz": sampling.rate_millihz,
        "nanovolts per count": sampling.nanovolts_per_count,
        "CRC of the channel names": zlib.crc32(sampling.channel_list.encode(errors="replace")),
        "score of 1.0": model.detector.score_one,
        "threshold": rule.threshold,
        "run": rule.run,
        "least hold": rule.min_hold,
        "hold": rule.hold,
        "model id": model.id,
        "CRC of the tables": tables_crc,
    }
    for (stage, python), c in zip(wanted.items(), found, strict=True):
        if (python - c) % 2**32:
            yield Mismatch(None, None, stage, python, c if stage == "threshold" else c % 2**32)

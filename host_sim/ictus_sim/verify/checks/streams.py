"""Whole signals, against the reference that `detect` and `evaluate` use."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ictus_sim.signals import hard_signals, hard_words
from ictus_sim.surrogate import surrogate_noise
from ictus_sim.verify.script import MOST_FRAMES, ONLY_DECISIONS, Op, Script, Subject
from ictus_trainer.base.schema import Counts, Frames, Ints
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.features.band_medians import LARGEST_MAGNITUDE, BandMedians
from ictus_trainer.features.tracks import stream_features
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.recordings.recording import Recording

Signal = tuple[str, Callable[[], Iterable[Frames]]]
"""A name, and a way to read it. Each side reads it anew, so days of EEG fit in memory."""
LONG_HOPS = 260


def recorded(model: Model, recordings: Sequence[Recording]) -> Iterator[Signal]:
    model.sampling.check(recordings)
    for recording in recordings:
        for stretch in recording.stretches:
            name = f"{recording.path}" + (f" from {stretch.start_s:g} s" if stretch.start_s else "")
            yield name, functools.partial(model.sampling.frames, recording, stretch)


def played(subject: Subject, name: str, pieces: Callable[[], Iterable[Frames]]) -> Iterator[Script]:
    """A script for each piece, in pushes of every order of magnitude."""
    rows, rng = _rows(subject, pieces()), np.random.default_rng(0)
    sent = done = 0
    for piece in pieces():
        script = Script(name, subject, is_fresh=not sent)
        sizes = np.exp(rng.uniform(0, np.log(MOST_FRAMES), piece.shape[1])).astype(np.int64) - 1
        sizes[-1] = 1
        ends = np.cumsum(np.append(sizes, np.ones_like(sizes)))
        for part in np.split(piece, ends[ends < piece.shape[1]], axis=1):
            script.send(part, ONLY_DECISIONS)
        sent, script.first_decision = sent + piece.shape[1], done
        done = int(np.searchsorted(rows[:, 0], sent, "right"))
        script.expect_rows(subject.stages(True), rows[script.first_decision : done])
        yield script


def hard(subject: Subject) -> Iterator[Script]:
    rng = np.random.default_rng(0)
    for name, counts in hard_signals(subject.model, rng):
        [script] = played(subject, name, functools.partial(list, [counts]))
        _front_end_alone(script, counts)
        yield script
    for name, words in hard_words(subject.model, rng):
        yield from played(subject, name, functools.partial(list, [words]))
    yield _long(subject)


def _rows(subject: Subject, pieces: Iterable[Frames]) -> Ints:
    made, front_end = decide_counts(subject.model, pieces), subject.model.detector.front_end
    taken = front_end.epoch_frames + front_end.hop_frames * np.arange(len(made.scores))
    flags = made.alarm, made.onset, made.trigger, made.monitoring, made.rebaselined
    return subject.rows(taken, made.faults, made.features, made.scores, *flags)


def _front_end_alone(script: Script, counts: Counts) -> None:
    """The guard takes most hard signals for faults, and so hides the features that they are for."""
    front_end = script.model.detector.front_end
    script.init()
    for hop in range(counts.shape[1] // front_end.hop_frames):
        frames = counts[:, hop * front_end.hop_frames :][:, : front_end.hop_frames]
        script.say([Op.FRONT_HOP, hop == 0], frames.T, hop + 1 >= front_end.epoch_hops)
    features = flat(stream_features([counts], script.model.sampling, front_end)[0])
    script.first_decision = -script.decisions
    script.expect_rows(script.subject.feature_stages(), features, are_decisions=False)
    if isinstance(front_end, BandMedians) and script.subject.has_controls:
        [bands] = front_end.magnitudes([counts])
        kept = (np.minimum(band[:, -front_end.epoch_hops :], LARGEST_MAGNITUDE) for band in bands)
        script.say(Op.SHOW_KEPT)
        script.expect({"sum of the epoch's magnitudes": sum(int(each.sum()) for each in kept)})


def _long(subject: Subject) -> Script:
    """Until an 8-bit count of hops would wrap, and then something new."""
    script, front_end = Script("a long run", subject), subject.model.detector.front_end
    noise = surrogate_noise(subject.model, 4 * front_end.epoch_frames)
    period = noise[:, : min(front_end.hop_frames, MOST_FRAMES)]
    repeats = -(-LONG_HOPS * front_end.hop_frames // period.shape[1])
    script.send(period, ONLY_DECISIONS, repeats)
    for start in range(0, noise.shape[1], MOST_FRAMES):
        script.send(noise[:, start : start + MOST_FRAMES], ONLY_DECISIONS)
    script.expect_rows(subject.stages(True), _rows(subject, [np.tile(period, repeats), noise]))
    return script

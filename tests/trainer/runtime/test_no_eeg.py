"""A channel with no EEG in it is noticed, and faint or hummy EEG is not taken for one."""

import functools

import numpy as np
import pytest

import ictus
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.recordings.synthetic import synthesise
from ictus_trainer.settings import PLAIN
from small_eeg import samples, small

RATE_HZ, GONE_S, BACK_S = 256, 100, 200
TIMES_S = np.arange(300 * RATE_HZ) / RATE_HZ
IS_GONE = (TIMES_S >= GONE_S) & (TIMES_S < BACK_S)


def tone(microvolts, hz):
    return microvolts * np.sin(2 * np.pi * hz * TIMES_S)


def hiss(microvolts):
    return np.random.default_rng(0).normal(0, microvolts, (4, len(TIMES_S)))


NO_EEG = {
    "flat": hiss(0),
    "railed": hiss(0) - 9000,
    "stuck, with a toggling bit": hiss(0) + 700 + 0.25 * (np.arange(len(TIMES_S)) % 2),
    "a buffer that repeats": np.resize(hiss(30)[0, :32], (4, len(TIMES_S))),
    "the amplifier's noise": hiss(2),
    "hum off its frequency": hiss(2) + tone(2500, 49.7),
    "hum with harmonics": hiss(2) + tone(2000, 50) + tone(200, 100) + tone(300, 150),
    "hum and drift": hiss(2) + tone(1000, 60.1) + tone(2000, 0.05),
    "fast drift": hiss(2) + tone(2000, 0.2),
}


@functools.cache
def trained(**options):
    return ictus.train([small(300, [(200, 240)], seed) for seed in (1, 2, 3)], **options)


@functools.cache
def eeg():
    return samples(synthesise(300, [(260, 290)], 9))[:4]


def decided(model, microvolts):
    """With the time of each decision."""
    made = decide_counts(model, [np.clip(np.rint(4 * microvolts), -32768, 32767).astype(np.int16)])
    return made, (np.arange(len(made.scores)) + model.detector.front_end.epoch_hops) * model.hop_s


@pytest.mark.parametrize("kind", NO_EEG)
def test_it_is_noticed_and_is_soon_over(kind):
    made, at_s = decided(trained(), np.where(IS_GONE, NO_EEG[kind], eeg()))
    undisturbed, _ = decided(trained(), eeg())
    assert not made.monitoring[(at_s > GONE_S + 6) & (at_s <= BACK_S)].any()
    after = at_s > BACK_S + 10
    assert made.monitoring[after].all()
    assert at_s[made.onset & after] == pytest.approx(at_s[undisturbed.onset], abs=1)


@pytest.mark.parametrize("kind", NO_EEG)
def test_the_baseline_learns_nothing_from_it(kind):
    counts = np.clip(4 * np.where(IS_GONE, NO_EEG[kind], eeg()), -32768, 32767).astype(np.int16)
    stream, saved = ictus.Stream(trained()), []
    for second in np.split(counts.T, 300):
        stream.push(second)
        saved.append(stream.save())
    assert saved[GONE_S - 10] != saved[GONE_S - 1]
    assert saved[GONE_S + 6] == saved[BACK_S - 1]


@pytest.mark.parametrize("kind", ["the amplifier's noise", "hum off its frequency"])
@pytest.mark.parametrize("detector", ["plain", "kde", "forest", "gotman"])
def test_the_other_detectors_notice_it_too(detector, kind):
    model = trained(**PLAIN) if detector == "plain" else trained(detector=detector)
    made, at_s = decided(model, np.where(IS_GONE, NO_EEG[kind], eeg()))
    assert not made.monitoring[(at_s > GONE_S + 8) & (at_s <= BACK_S)].any()
    assert made.monitoring[at_s > BACK_S + (model.guard.settle + 2) * model.hop_s].all()


@pytest.mark.parametrize(
    "change",
    [lambda x: x / 4, lambda x: x + tone(3000, 50), lambda x: x / 3 + tone(2000, 60.2)],
    ids=["suppressed", "under hum", "both"],
)
def test_faint_eeg_and_eeg_under_hum_are_spared(change):
    made, at_s = decided(trained(), np.where(IS_GONE, change(eeg()), eeg()))
    assert not made.faults[(at_s > GONE_S + 10) & (at_s < BACK_S)].any()


def test_only_the_channel_that_floats_is_faulty():
    floats = IS_GONE & (np.arange(4) == 2)[:, None]
    made, at_s = decided(trained(), np.where(floats, NO_EEG["hum and drift"], eeg()))
    assert (made.faults[(at_s > GONE_S + 6) & (at_s <= BACK_S)] == [0, 0, 1, 0]).all()

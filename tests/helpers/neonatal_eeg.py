"""Synthetic signals for the neonatal detector, and a model whose networks are set by hand.

Its Type A network grades a segment by a faint second tone, so a test can set a burst's quality.
"""

import numpy as np

import ictus
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.detectors.neonatal.detector import Neonatal
from ictus_trainer.detectors.neonatal.front_end import Segmenter
from ictus_trainer.detectors.neonatal.layout import MONTAGE, Layout
from ictus_trainer.detectors.neonatal.network import Network
from ictus_trainer.detectors.neonatal.segments import Classifier
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.model.model import Training
from ictus_trainer.runtime.alarm import AlarmRule

RATE_HZ = 128
GOOD, FAIR, POOR = 10, 16, 26
"""The second tone in Hz: good quality, clustered but not good, and not clustered."""
SETTINGS = resolve_settings({"detector": "neonatal"})


def times(duration_s, rate_hz=RATE_HZ):
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def tone(hz, duration_s, rate_hz=RATE_HZ):
    return np.sin(2 * np.pi * hz * times(duration_s, rate_hz))


def spikes(at_s, duration_s, rate_hz=RATE_HZ):
    return np.exp(-(((times(duration_s, rate_hz) - np.c_[at_s]) / 0.02) ** 2)).sum(axis=0)


def train_of(hz, duration_s, rate_hz=RATE_HZ):
    return spikes(np.arange(0.2, duration_s, 1 / hz), duration_s, rate_hz)


def noise(duration_s, seed=0, rate_hz=RATE_HZ):
    return np.random.default_rng(seed).normal(size=round(duration_s * rate_hz))


def burst(channels, start_s, end_s, hz=5.0, quality=GOOD):
    return (
        channels.split(),
        start_s,
        100 * tone(hz, end_s - start_s) + 30 * tone(quality, end_s - start_s),
    )


def recording_of(*bursts, duration_s=30, **others):
    """Silent but for the bursts. `others` are further channels, by label."""
    rows = np.zeros((len(MONTAGE), duration_s * RATE_HZ))
    for channels, start_s, wave in bursts:
        start = round(start_s * RATE_HZ)
        rows[[MONTAGE.index(name) for name in channels], start : start + len(wave)] += wave
    return ictus.from_array(np.vstack([rows, *others.values()]), RATE_HZ, [*MONTAGE, *others])


def graded_model():
    weights = np.zeros((8, 1))
    weights[1] = -5
    by_tone = Network(
        hidden_weights=weights, hidden_biases=[5 * np.log(FAIR)], output_weights=[5.0], bias=0.0
    )
    return _model(by_tone, _constant(9, -9.0))


def spike_model():
    """Whatever passes the Type C rules is good."""
    return _model(_constant(8, -9.0), _constant(9, 9.0))


def _constant(inputs, bias):
    return Network(
        hidden_weights=np.zeros((inputs, 1)), hidden_biases=[0], output_weights=[0], bias=bias
    )


def _model(type_a, type_c):
    detector = Neonatal(
        front_end=Segmenter.design(SETTINGS, RATE_HZ),
        layout=Layout.of(MONTAGE),
        type_a=Classifier(network=type_a, cutoff=0.3, good=0.7),
        type_c=Classifier(network=type_c, cutoff=0.3, good=0.7),
    )
    return ictus.Model(
        format_version=1,
        sampling=Sampling(
            channels=MONTAGE, rate_millihz=1000 * RATE_HZ, nanovolts_per_count=250, adc_bits=16
        ),
        alarm=AlarmRule.of(0, 2.5, 2.5, SETTINGS.alarm),
        guard=None,
        training=Training(recordings=0, seizures=0, hours=0, swing_uv=100, settings={}),
        detector=detector,
    )

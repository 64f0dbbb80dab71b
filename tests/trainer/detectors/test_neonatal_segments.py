"""Stage I of the neonatal detector, on synthetic signals."""

import numpy as np
import pytest

from ictus_trainer.detectors.neonatal import type_a, type_c
from ictus_trainer.detectors.neonatal.columns import Column
from ictus_trainer.detectors.neonatal.front_end import Segmenter
from ictus_trainer.detectors.neonatal.layout import MONTAGE, Layout
from ictus_trainer.detectors.neonatal.network import Network
from ictus_trainer.detectors.neonatal.segments import block_range_uv
from neonatal_eeg import RATE_HZ, SETTINGS, noise, spikes, times, tone, train_of


def features_of(microvolts, rate_hz=RATE_HZ, cuts=()):
    counts = np.rint(4 * np.atleast_2d(microvolts)).astype(np.int16)
    pieces = np.split(counts, list(cuts), axis=1)
    return np.concatenate(list(Segmenter.design(SETTINGS, rate_hz).extract(pieces)))


def last_segment(signal, rate_hz=RATE_HZ):
    return features_of(100 * signal, rate_hz)[-1, 0]


def tones(sizes):
    return sum(size * tone(hz, 10) for hz, size in sizes.items())


def test_spectral_features_of_two_tones():
    row = last_segment(tones({3: 1, 8: 0.5}))
    assert row[[Column.FIRST_PEAK_HZ, Column.SECOND_PEAK_HZ]] == pytest.approx([3, 8], abs=0.05)
    # A Hamming window is 1.3 bins wide at half power.
    assert row[[Column.FIRST_WIDTH_HZ, Column.SECOND_WIDTH_HZ]] == pytest.approx(0.26, abs=0.05)
    assert row[Column.PEAK_RATIO] == pytest.approx(4, rel=0.02)
    assert row[Column.DELTA_SHARE] == pytest.approx(0.8, abs=0.01)
    assert row[Column.STABILITY_RATIO] == pytest.approx(1, abs=0.1)  # 3.75 cycles a quarter


SWEEP = np.sin(2 * np.pi * (3 + 0.25 * times(10)) * times(10))
CROWD = dict.fromkeys(range(5, 17), 0.7)


@pytest.mark.parametrize(
    ("signal", "passes"),
    [
        pytest.param(tones({3: 1, 8: 0.4}), True, id="two steady tones"),
        pytest.param(tones({33: 1, 8: 0.4}), False, id="first too fast"),
        pytest.param(tones({3: 1, 33: 0.4}), False, id="second too fast"),
        pytest.param(tones({0.4: 3, 8: 0.4}), False, id="first too slow"),
        pytest.param(SWEEP + tones({12: 0.3}), False, id="first too wide"),
        pytest.param(SWEEP + tones({12: 2}), False, id="second too wide"),
        pytest.param(tones({3: 1, 8: 0.4}) * (1 + 0.5 * (times(10) > 7.5)), True, id="stable"),
        pytest.param(tones({3: 1, 8: 0.4}) * (1 + 2 * (times(10) > 7.5)), False, id="unstable"),
        pytest.param(tones({3: 1, 4: 0.9} | CROWD), False, id="no peak stands out"),
        pytest.param(tones({3: 1, 4: 0.7} | CROWD), True, id="only by peak ratio"),
        pytest.param(tones({3: 1, 6: 1, 9: 0.9}), True, id="only by both peaks"),
    ],
)
def test_type_a_rules(signal, passes):
    assert type_a.passes_rules(last_segment(signal)) == passes


def test_the_first_peak_alone_can_qualify_a_segment():
    """No steady tone can show it: over 30% and a ratio under 1.5 give both peaks over 45%."""
    row = last_segment(tones({3: 1, 4: 0.9} | CROWD))
    row[Column.FIRST_PEAK_SHARE] = 0.31
    assert type_a.passes_rules(row)


@pytest.mark.parametrize("rate_hz", [100, 185, 256, 500])
def test_wavelet_scales_keep_their_frequencies(rate_hz):
    for scale, taps in zip(type_c.PAPER_SCALES, type_c.wavelets(rate_hz), strict=True):
        peak_hz = np.abs(np.fft.rfft(taps, 100 * rate_hz)).argmax() / 100
        assert peak_hz == pytest.approx(185 * 5 / 7 / scale, rel=0.1)
        assert taps.sum() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("rate_hz", [100, 173.61, 256, 2048])
@pytest.mark.parametrize("hz", [0.8, 2.5])
def test_a_spike_train_is_type_c_at_any_rate(rate_hz, hz):
    row = last_segment(train_of(hz, 11, rate_hz) + 0.02 * noise(11, 0, rate_hz), rate_hz)
    assert type_c.passes_rules(row)
    assert row[Column.SPIKE_INTERVAL_S] == pytest.approx(1 / hz, abs=0.02)
    assert row[Column.RHYTHMIC_POWER] > 0.7


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(0.3 * noise(10), id="noise"),
        pytest.param(spikes([7.0], 10), id="one spike"),
        pytest.param(spikes([5.3, 5.7, 6.8, 8.6, 9.3], 10), id="no rhythm"),
        pytest.param(spikes([7.0, 7.3, 7.6, 7.9], 10), id="rhythm too brief"),
        pytest.param(np.zeros(1280), id="flat"),
    ],
)
def test_what_is_not_type_c(signal):
    assert not type_c.passes_rules(last_segment(signal + 0.02 * noise(10) * signal.any()))


def test_one_rhythmic_scale_or_two_that_disagree_are_not_enough():
    heights = np.array([[0.9, 0.1, 0.1, 0.1, 0.1], [0.9, 0.9, 0, 0, 0], [0.9, 0.9, 0, 0, 0]])
    periods_s = np.array([[1.0] * 5, [1, 0.5, 1, 1, 1], [1, 1.05, 1, 1, 1]])
    assert type_c._shared_rhythm(heights, periods_s)[0].sum(axis=1).tolist() == [1, 1, 2]


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_and_an_offset_change_little(mains_hz):
    clean = train_of(2, 10, 256) + 0.02 * noise(10, 0, 256)
    spoilt = last_segment(clean + 20 + tone(mains_hz, 10, 256), 256)
    kept = [Column.SPIKE_INTERVAL_S, Column.SCALE_4_UV, Column.SCALE_40_UV, Column.RANGE_UV]
    assert spoilt[kept] == pytest.approx(last_segment(clean, 256)[kept], rel=0.1)


def test_features_depend_neither_on_the_pieces_nor_on_the_future():
    rows = 30 * np.array([noise(30, 1), 3 * train_of(2, 30) + 0.1 * noise(30, 2)])
    whole = features_of(rows)
    assert whole.shape == (11, 2, len(Column))
    np.testing.assert_allclose(features_of(rows, cuts=[1, 700, 701, 2000]), whole, rtol=1e-4)
    np.testing.assert_allclose(features_of(rows[:, : 15 * RATE_HZ]), whole[:5], rtol=1e-4)


def test_block_range_is_of_the_last_minute():
    features = np.zeros((60, 3, len(Column)))
    features[:, :, Column.RANGE_UV] = np.where(np.arange(60) < 30, 10, 56)[:, None] * [1, 1, 9]
    assert block_range_uv(features)[[0, 29, 30, 52]] == pytest.approx([10, 10, 12, 56])


def test_a_network_as_tables_separates_what_no_line_can():
    points = np.random.default_rng(0).normal(size=(600, 2))
    is_inside = np.abs(points[:, 0]) < 0.7
    inputs = points * [100, 0.1] + 50
    network = Network.fit(inputs[is_inside], inputs[~is_inside], 5, seed=0)
    assert np.mean((network.responses(inputs) > 0.5) == is_inside) > 0.85
    assert Network.fit(inputs, inputs[:0], 5, seed=0).responses(inputs).min() > 0.99
    assert Network.fit(inputs[:0], inputs, 5, seed=0).responses(inputs).max() < 0.01


def test_layouts():
    paper = Layout.of(MONTAGE)
    frontal = ["FP1-C3", "FP2-C4", "FP1-T7", "FP2-T8", "FZ-CZ"]
    assert [MONTAGE[at] for at in paper.frontal] == frontal
    assert paper.homologues == ((0, 1), (4, 5))
    assert Layout.of(["C3-CZ", "O1-CZ", "P3-CZ", "T8-CZ"]).neighbours == ((0, 1), (0, 2), (1, 2))
    assert Layout.of(["F3", "C3", "C4", "F4"]).neighbours == ((0, 1), (2, 3))
    assert Layout.of(["ch1", "ch10", "ch2"]).neighbours == ((0, 2), (1, 2))

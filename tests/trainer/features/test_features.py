"""The integer filter bank, its taps and its logarithm."""

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from ictus_trainer.base.errors import IctusError
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.log2 import log2_q8
from ictus_trainer.features.taps import wavelet_taps_q15
from ictus_trainer.settings import Settings

WAVELETS = ["db4", "db2"]


def design(rate_hz=256, **options):
    return BandEnergies.design(Settings().but(**options), rate_hz)


def extract(bank, *pieces):
    none = np.empty((0, len(pieces[0]), len(bank.levels)), np.int16)
    return np.concatenate([none, *bank.extract(pieces)])


def float_sums(bank, wavelet, counts):
    """Summed magnitudes from PyWavelets. Of the bank it uses only the levels and lengths."""
    lead = 8 << bank.last_level
    signal = np.pad(counts.astype(float), [(0, 0), (lead, 0)], mode="edge")
    starts = range(lead, signal.shape[1] - bank.epoch_frames + 1, bank.hop_frames)
    sums = []
    for level in range(1, bank.last_level + 1):
        signal, detail = pywt.dwt(signal, wavelet, mode="zero")
        if level in bank.levels:
            quarter_counts = 4 * np.abs(detail) / 2 ** (level / 2)
            length = bank.epoch_frames >> level
            sums.append([quarter_counts[:, s >> level :][:, :length].sum(axis=1) for s in starts])
    return np.array(sums).transpose(1, 2, 0)


def feature_of(sums):
    return 256 * np.log2(1 + sums)


@pytest.mark.parametrize("wavelet", WAVELETS)
@pytest.mark.parametrize("rate_hz", [250, 256, 500])
@pytest.mark.parametrize("counts_per_uv", [4, 40])
def test_features_follow_pywavelets(patient, counts_per_uv, rate_hz, wavelet):
    """Within two counts for each coefficient summed, and then 3/256 octave for the logarithm."""
    microvolts = patient[0].source.read(range(18), 0, 120 * 256)
    counts = np.rint(counts_per_uv * microvolts).astype(np.int16)
    bank = design(rate_hz, wavelet=wavelet, decimator="off")
    features, exact = extract(bank, counts), float_sums(bank, wavelet, counts)
    slack = 2 * 4 * (bank.epoch_frames >> np.array(bank.levels))
    print(f"mean error {np.abs(features - feature_of(exact)).mean():.1f}/256 octave")
    assert features.shape == exact.shape
    assert np.all(features >= feature_of(np.maximum(exact - slack, 0)) - 3)
    assert np.all(features <= feature_of(exact + slack) + 3)


@pytest.mark.parametrize(
    ("rate_hz", "levels", "hop_frames"),
    [(250, range(3, 8), 256), (256, range(3, 8), 256), (500, range(4, 9), 512)],
)
def test_levels_follow_the_rate(rate_hz, levels, hop_frames):
    bank = design(rate_hz)
    assert (bank.levels, bank.hop_frames, bank.epoch_hops) == (levels, hop_frames, 2)


@pytest.mark.parametrize(("band", "hz"), list(enumerate([24, 12, 6, 3, 1.4])))
def test_a_tone_is_strongest_in_its_own_band(band, hz):
    tone = 1000 * np.sin(2 * np.pi * hz * np.arange(20 * 256) / 256)
    features = extract(design(), tone.astype(np.int16)[None])[5:, 0]
    # Each level down has half as many coefficients to sum, which is one octave.
    assert np.argmax(features.mean(axis=0) + 256 * np.arange(5)) == band


@pytest.mark.parametrize("rate_hz", [250, 256, 400, 500, 512, 1000, 2048])
def test_the_decimator_passes_the_bands_and_stops_mains_hum(rate_hz):
    def octaves(hz, **options):
        tone = 8000 * np.sin(2 * np.pi * hz * np.arange(20 * rate_hz) / rate_hz)
        features = extract(design(rate_hz, **options), tone.astype(np.int16)[None])
        return features[8:].mean(axis=0).max() / 256

    assert octaves(5.83) == pytest.approx(octaves(5.83, decimator="off"), abs=0.25)
    assert max(map(octaves, [49.8, 50.2, 59.8, 60.2])) < octaves(20) - 7


@pytest.mark.parametrize("wavelet", WAVELETS)
@pytest.mark.parametrize("bits", range(4, 17))
def test_taps_at_every_width(wavelet, bits):
    low, high = map(np.array, wavelet_taps_q15(wavelet, bits))
    step, exact = 1 << (16 - bits), pywt.Wavelet(wavelet)
    assert (low.sum(), high.sum()) == (32768, 0)
    for taps, wanted in (low, exact.dec_lo), (high, exact.dec_hi):
        padded = np.pad(wanted, (0, 8 - len(wanted))) * 32768 / np.sqrt(2)
        assert np.abs(taps - padded).max() < step
        assert not np.any(taps % step)
    assert max(design(500, wavelet=wavelet, tap_bits=bits).peak_outputs().values()) <= 32767


def test_log2_is_monotonic_and_within_three():
    # Only the leading 13 bits count, so these are both ends of every step.
    leading = np.arange(4096, 8193)[:, None] << np.arange(20)
    values = np.unique(np.r_[1:4096, leading.ravel(), leading.ravel() - 1])[:-1]
    logs = log2_q8(values)
    assert values[-1] == 2**32 - 1
    assert np.all(np.diff(logs) >= 0)
    assert np.abs(logs - 256 * np.log2(values)).max() <= 3


def test_log2_is_exact_for_powers_of_two():
    assert log2_q8(1 << np.arange(32)).tolist() == list(range(0, 32 * 256, 256))


@pytest.mark.parametrize("tap_bits", [4, 16])
@pytest.mark.parametrize("wavelet", WAVELETS)
def test_a_constant_is_silence_from_the_first_decision(wavelet, tap_bits):
    counts = np.repeat(np.int16([[-32768], [-1], [0], [12345], [32767]]), 2048, axis=1)
    features = extract(design(wavelet=wavelet, tap_bits=tap_bits), counts)
    assert features.tolist() == [[[0] * 5] * 5] * 7


@pytest.mark.parametrize("offset", [-30000, 2, 30000])
def test_an_even_offset_changes_no_bit(offset):
    counts = np.random.default_rng(0).integers(-2000, 2000, (2, 2048), np.int16)
    np.testing.assert_array_equal(extract(design(), counts + offset), extract(design(), counts))


banks = st.builds(
    design,
    rate_hz=st.sampled_from([128, 250, 256]),
    wavelet=st.sampled_from(WAVELETS),
    low_hz=st.sampled_from([1.0, 4.0]),
    high_hz=st.sampled_from([16.0, 64.0]),
    decimator=st.sampled_from(["on", "off"]),
    hop_s=st.sampled_from([0.25, 1.0, 2.0]),
)
FRAMES = 1700
noises = st.integers(0, 2**32).map(
    lambda seed: np.random.default_rng(seed).integers(-32768, 32768, (2, FRAMES), np.int16)
)


@given(banks, noises, st.lists(st.integers(0, FRAMES), max_size=12))
def test_cutting_the_stream_changes_nothing(bank, counts, cuts):
    pieces = np.split(counts, sorted(cuts), axis=1)
    np.testing.assert_array_equal(extract(bank, *pieces), extract(bank, counts))


@given(banks, noises, st.integers(0, FRAMES))
def test_a_decision_is_due_on_time_and_needs_no_later_frame(bank, counts, frames):
    due = len(range(bank.epoch_frames, frames + 1, bank.hop_frames))
    np.testing.assert_array_equal(extract(bank, counts[:, :frames]), extract(bank, counts)[:due])


@pytest.mark.parametrize("level", range(1, 7))
def test_the_worst_input_comes_close_to_the_peak_bound(level):
    bank = design(decimator="off")
    signs = np.sign(bank.impulse_response(level, bank.low_taps))[::-1]
    signal = np.pad(np.where(signs > 0, -32768, 32767), (-len(signs) % 2**level, 0))
    for shift in [16] + [15] * (level - 1):
        signal = np.convolve(signal, bank.low_taps)[1 : len(signal) : 2] >> shift
    assert 0.998 * bank.peak_outputs()[level] <= -signal[-1] <= bank.peak_outputs()[level]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"high_taps": [16384, -16384] * 4}, "filter's sum could overflow"),
        ({"low_taps": [24000, 24000, -7616, -7616, 0, 0, 0, 0]}, "could overflow int16"),
        ({"hop_frames": 1 << 17}, "sum of band 3 could overflow"),
        ({"low_taps": [4095] * 8}, "must sum to 32768"),
        ({"high_taps": [1] * 8}, "must sum to 0"),
        ({"hop_frames": 192}, "whole coefficients"),
        ({"first_level": 1}, "first_level"),
    ],
)
def test_a_bank_that_breaks_a_bound_is_refused(changes, cause):
    with pytest.raises(ValidationError, match=cause):
        BandEnergies.model_validate(design(decimator="off").model_dump() | changes)


@pytest.mark.parametrize(
    ("options", "cause"), [({"low_hz": 40}, "no band from 40"), ({"epoch_s": 17}, "16 hops")]
)
def test_impossible_settings_are_explained(options, cause):
    with pytest.raises(IctusError, match=cause):
        design(**options)

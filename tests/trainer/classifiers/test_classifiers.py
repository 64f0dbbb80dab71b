"""The integer classifiers: their overflow bounds, and how closely they follow the float ones."""

import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.svm import SVC

from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.linear import Linear
from ictus_trainer.classifiers.rbf import Gaussian, Rbf
from ictus_trainer.classifiers.standardiser import Scaler, Standardiser, flat
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.learning.examples import Examples
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.settings import Settings
from ictus_trainer.training.fitting import fit_model
from support import shared

INT32_MAX = 2**31 - 1


def rbf(vectors, coefficients, bias=0, vector_bits=8):
    return Rbf(
        score_one=1,
        bias=bias,
        term_shift=0,
        vector_bits=vector_bits,
        gaussian=Gaussian.design(0.01, vector_bits, 5),
        coefficients=coefficients,
        vectors=vectors,
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_linear_score_that_could_overflow_is_refused(sign):
    Linear(score_one=1, bias=0, weights=[sign * 32767] * 16).check(16, 12)
    with pytest.raises(ValueError, match="score could overflow"):
        Linear(score_one=1, bias=0, weights=[sign * 32767] * 17).check(17, 12)
    with pytest.raises(ValueError, match="score could overflow"):
        Linear(score_one=1, bias=sign * INT32_MAX, weights=[sign]).check(1, 12)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_rbf_score_that_could_overflow_is_refused(sign):
    room = INT32_MAX - 2 * 32767 * 32768
    fits, breaks = (rbf([[7], [7]], [sign * 32767] * 2, sign * (room + n)) for n in (-2, 1))
    fits.check(1, 8)
    assert sign * breaks.scores(np.array([[7]]), 8)[0] == INT32_MAX + 1
    with pytest.raises(ValueError, match="score could overflow"):
        breaks.check(1, 8)


@pytest.mark.parametrize("entry", [0, 4095])
def test_a_distance_that_could_overflow_is_refused(entry):
    rbf([[entry] * 128], [1], vector_bits=12).check(128, 12)
    with pytest.raises(ValueError, match="distance could overflow"):
        rbf([[entry] * 129], [1], vector_bits=12).check(129, 12)


def test_a_vector_wider_than_its_bits_is_refused():
    with pytest.raises(ValueError, match="does not fit 8 bits"):
        rbf([[256]], [1]).check(1, 8)


@pytest.mark.parametrize("table", [[16384, 32768], [32768, 3, 2, 1], [32769, 16384], [32768]])
def test_a_bad_exponential_table_is_refused(table):
    with pytest.raises(ValidationError):
        Gaussian(distance_shift=0, rate_q28=1, table=table)


@pytest.mark.parametrize("bits", [8, 12])
@pytest.mark.parametrize("gamma", [0.3 / 90, 1 / 72, 0.5])
def test_the_gaussian_follows_exp(gamma, bits):
    distances = np.r_[0, np.geomspace(1, INT32_MAX, 5000)].astype(np.int64)
    kernels = Gaussian.design(gamma, bits, 5).apply(distances)
    exact = 32768 * np.exp(-gamma * distances * (8 / 2**bits) ** 2)
    assert (kernels[0], kernels[-1]) == (32768, 0)
    assert np.abs(kernels - exact).max() <= 6


@pytest.mark.parametrize("bits", [2, 8, 12])
def test_the_standardiser_spans_four_sigmas_each_way(bits):
    scaler = Scaler(mean=[3000.0, 2500.0], sigma=[100.0, 333.0])
    rows = np.repeat(np.arange(8193, dtype=np.int16)[:, None], 2, axis=1)
    exact = np.minimum((scaler.apply(rows) + 4) * 2**bits / 8, 2**bits - 1)
    standardiser = Standardiser.quantise(scaler, bits)
    error = standardiser.apply(rows) - exact
    from_rounded_gain = 2**bits * 0.5 / standardiser.gains.min()
    assert -1 - from_rounded_gain <= error.min() <= error.max() <= from_rounded_gain < 0.25


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_the_stored_original_scores_as_scikit_learn_does(kernel):
    rows, unseen = np.random.default_rng(0).integers(2000, 3000, (2, 100, 6))
    labels, scaler = rows[:, 0] > rows[:, 1], Scaler.fit(rows)
    original = FloatSvm.fit(
        rows, labels, scaler, Settings().but(kernel=kernel, gamma=1, penalty=10).svm
    )
    peer = SVC(C=10, kernel=kernel, gamma=1 / 6).fit(scaler.apply(rows), labels)
    wanted = peer.decision_function(scaler.apply(unseen))
    np.testing.assert_allclose(original.scores(unseen), wanted, atol=1e-6)


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_integer_and_float_agree_on_held_out_records_of_chb01(kernel):
    recordings, settings = (
        open_recordings(shared("chbmit-18ch", "chb01")),
        Settings().but(kernel=kernel, follow_background="off", decimator="off"),
    )
    sampling = Sampling.choose(recordings, settings.input)
    bank = BandEnergies.design(settings, sampling.rate_hz)
    records = {}
    for track in Examples.compute(recordings, sampling, bank).tracks:
        records.setdefault(track.recording.path.stem.rpartition("_")[0], []).append(track)

    integer, real = [], []
    for held_out, unseen in records.items():
        seen = [track for name, tracks in records.items() if name != held_out for track in tracks]
        detector = fit_model(Examples(sampling, bank, seen), settings).detector
        for track in unseen:
            integer.extend(detector.scores(track.features) > 0)
            real.extend(detector.svm.original.scores(flat(track.features)) > 0)

    agree = np.equal(integer, real)
    print(f"{kernel}: {agree.sum()} of {len(agree)} held-out decisions agree")
    assert 0.1 < np.mean(real) < 0.9
    assert agree.mean() >= 0.995

"""A new baseline makes no channel without EEG valid, in compiled C on synthetic signals."""

import functools

import numpy as np
import pytest

from c_device import Device, built
from c_support import small_model
from ictus_sim.signals import to_counts
from ictus_sim.surrogate import surrogate_noise

SECOND, COUNTS_PER_UV = 256, 4
TIME_S = np.arange(900 * SECOND) / SECOND
WHITE = np.random.default_rng(0).standard_normal((len(TIME_S), 2))


@functools.cache
def model():
    return small_model(2, kernel="linear")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return built(model(), tmp_path_factory.mktemp("c"))


def eeg_uv():
    return surrogate_noise(model(), len(TIME_S)).T / COUNTS_PER_UV


def tone_uv(hz, size_uv):
    return size_uv * np.sin(2 * np.pi * hz * TIME_S)[:, None]


def decisions(device, microvolts):
    return [made for made in device.pushes(to_counts(COUNTS_PER_UV * microvolts)) if made.ready]


def settled(library):
    device = Device(library)
    assert decisions(device, eeg_uv()[: 90 * SECOND])[-1].monitoring
    return device


@pytest.mark.parametrize("has_eeg", [False, True])
def test_a_tone_that_is_too_loud_is_taken_only_with_eeg_beside_it(library, has_eeg):
    made = decisions(settled(library), tone_uv(20, 1000) + (eeg_uv() if has_eeg else 2 * WHITE))
    assert made[9].faulty_channels == 2
    assert any(each.monitoring for each in made[9:]) == made[-1].monitoring == has_eeg


@pytest.mark.parametrize("period_s", [3, 4, 6, 10])
def test_the_noise_of_a_lead_that_comes_and_goes_is_not_taken_bit_by_bit(library, period_s):
    device = settled(library)
    for noise in np.split(1000 * WHITE, 900 // period_s):
        for channel, off in ((0, True), (1, True), (0, False), (1, False)):
            device.set_lead_off(channel, off)
        decisions(device, noise)
    assert not any(made.monitoring for made in decisions(device, 1000 * WHITE[: 30 * SECOND]))


def test_a_channel_that_swings_between_the_rails_does_not_end_the_others_alarm(library):
    device, is_railed = settled(library), np.array([False, True])
    swell = 1 + np.repeat(np.random.default_rng(0).uniform(0, 1, 900), SECOND)[:, None]
    seizure_uv = eeg_uv() + swell * tone_uv(5, 90) * (TIME_S[:, None] >= 100)
    made = decisions(device, np.where(is_railed, tone_uv(50, 1e9), seizure_uv)[: 400 * SECOND])
    assert all(each.alarm and each.faulty_channels == 1 for each in made[110:])
    assert not any(each.rebaselined for each in made)

"""What the detectors on the filter bank's band energies have in common."""

from dataclasses import replace

from ictus_trainer.detectors._protocol import DeviceDetector
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.settings import Settings

BANK_OPTIONS = "wavelet low_hz high_hz hop_s tap_bits feature_bits"
KERNEL_OPTIONS = f"{BANK_OPTIONS} max_vectors vector_bits exp_bits"
SVM_OPTIONS = f"{KERNEL_OPTIONS} kernel penalty gamma coefficient_bits"
AMPLE_KERNELS = {"penalty": 10.0, "gamma": 0.3, "max_vectors": 256}
"""The defaults of the thesis's other classifiers, which have no screen and no simulated epochs."""


def kernel_bits(settings: Settings) -> tuple[int, int]:
    return settings.widths.vector_bits, settings.widths.exp_bits


class OnBands(DeviceDetector):
    front_end: BandEnergies

    traits = replace(DeviceDetector.traits, presets={"shoeb2003": {}})

"""What the detectors on the filter bank's band energies have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ictus_trainer.detectors._protocol import Detector
from ictus_trainer.features.filter_bank import FilterBank
from ictus_trainer.settings import Settings

BANK_OPTIONS = "wavelet low_hz high_hz hop_s tap_bits feature_bits"
KERNEL_OPTIONS = f"{BANK_OPTIONS} max_vectors vector_bits exp_bits"
SVM_OPTIONS = f"{KERNEL_OPTIONS} kernel penalty gamma coefficient_bits"


class OnBands(Detector):
    front_end: FilterBank

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"shoeb2003": {}}

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> FilterBank:
        return FilterBank.design(settings, rate_hz)

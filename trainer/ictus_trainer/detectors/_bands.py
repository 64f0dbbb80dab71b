"""What the detectors on the filter bank's band energies have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ictus_trainer.detectors._protocol import Detector
from ictus_trainer.features.filter_bank import FilterBank
from ictus_trainer.schema import require
from ictus_trainer.settings import Settings


class OnBands(Detector):
    front_end: FilterBank

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"shoeb2003": {}}

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> FilterBank:
        return FilterBank.design(settings, rate_hz)

    def channels_in(self, dimensions: int) -> int:
        bands = len(self.front_end.levels)
        require(dimensions % bands == 0, f"expected {bands} features for each channel")
        return dimensions // bands

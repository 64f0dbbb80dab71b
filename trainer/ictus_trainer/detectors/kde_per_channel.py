"""A maximum-likelihood classifier for each channel of a contiguous group."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import require
from ictus_trainer.classifiers.kde import Kde, bandwidth, kde_footprint
from ictus_trainer.classifiers.standardiser import Scaler, flat
from ictus_trainer.detectors._bands import KERNEL_OPTIONS, kernel_bits
from ictus_trainer.detectors._per_channel import PerChannel
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings

DRAWS = 2000


class KdePerChannel(PerChannel):
    name: Literal["kde-per-channel"] = "kde-per-channel"
    machines: tuple[Kde, ...]

    traits = replace(PerChannel.traits, options=f"{KERNEL_OPTIONS} bandwidth alpha")

    @classmethod
    def fit_machine(cls, one_channel: Labelled, settings: Settings) -> Kde:
        """Sets the ratio that a share `alpha` of the background's density exceeds, by drawing."""
        kde, rows = Kde.fit(one_channel, settings), flat(one_channel.features)
        rng, spread = np.random.default_rng(settings.seed), Scaler.fit(rows).sigma
        centres = rng.choice(rows[~one_channel.is_seizure], DRAWS)
        drawn = rng.normal(centres, bandwidth(len(rows), rows.shape[1], settings) * spread)
        scores = kde.scores(np.rint(drawn).astype(np.int64))
        limit = int(np.quantile(scores, 1 - settings.kde.alpha, method="higher"))
        return kde.model_copy(update={"bias": kde.bias - limit})

    @classmethod
    def machine_footprint(cls, settings: Settings, vectors: int, dimensions: int) -> Footprint:
        return kde_footprint(vectors, dimensions, *kernel_bits(settings))

    @model_validator(mode="after")
    def _check(self) -> Self:
        kernels = {(machine.gaussian, machine.vector_bits) for machine in self.machines}
        require(len(kernels) == 1, "the channels' densities must share one kernel")
        return self

    def summary(self) -> str:
        return f"votes of {len(self.machines)} channels' kernel densities"


DETECTOR = KdePerChannel

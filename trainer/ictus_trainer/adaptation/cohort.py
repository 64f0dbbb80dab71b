"""Which threshold would have been best for each of the patients that a model learnt from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.alarms import AlarmRule
from ictus_trainer.evaluation.scoring import Tested, near_seizures
from ictus_trainer.evaluation.sweep import Sweep, nearest_to_perfect
from ictus_trainer.schema import INT32_MAX, Ints, Part, int_table, require, whole

STEPS = 100


class Cohort(Part):
    """All in the model's integer scores."""

    threshold: int = whole(-INT32_MAX, INT32_MAX)
    """As it was trained, before any adaptation."""
    lowest: int = whole(-INT32_MAX, INT32_MAX)
    highest: int = whole(-INT32_MAX, INT32_MAX)
    """From ordinary background to the peak of a clear seizure: the beta distribution's 0 to 1."""
    best_thresholds: Annotated[Ints, int_table(1, -INT32_MAX, INT32_MAX)]

    @classmethod
    def of(cls, held_out: Sequence[Tested], rule: AlarmRule, score_one: int) -> Self | None:
        """The spans' margins are plain scores. None unless two patients have a seizure."""
        spans = [replace(s, margins=np.rint(s.margins * score_one)) for s in held_out]
        peaks = [
            span.margins[(each.onset_s <= span.times_s) & (span.times_s <= each.end_s)]
            for span in spans
            for each in span.seizures
        ]
        peaks = [scores.max() for scores in peaks if scores.size]
        if not peaks or len({span.recording.patient for span in spans if span.seizures}) < 2:
            return None
        calm = np.concatenate([s.margins[~near_seizures(s.recording, s.times_s)] for s in spans])
        usual = np.median(calm if calm.size else np.concatenate([s.margins for s in spans]))
        lowest = max(min(int(usual), rule.threshold - 1), -INT32_MAX)
        highest = min(max(int(np.percentile(peaks, 90)), rule.threshold + 1), INT32_MAX)

        sweep = Sweep(spans, rule.hold)
        scores = sweep.join([span.margins.astype(np.int64) for span in spans])
        outcomes = {
            level: sweep.outcome(scores, rule.at(level))
            for level in np.linspace(lowest, highest, STEPS + 1)[1:-1].astype(np.int64).tolist()
        }
        best = [
            nearest_to_perfect({level: o.of(patient) for level, o in outcomes.items()})
            for patient in np.flatnonzero(sweep.seizures).tolist()
        ]
        return cls(
            threshold=rule.threshold, lowest=lowest, highest=highest, best_thresholds=np.sort(best)
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.lowest < self.highest, "lowest is not below highest")
        require(self.lowest <= self.threshold <= self.highest, "the threshold is out of range")
        return self

"""Measures one setting of the quantisation study, as one row."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from ictus.reports.device_cost import device_cost
from ictus.studies.converter import Scale, decibels
from ictus.studies.study import Row, detection_columns
from ictus.studies.verdicts import harm
from ictus.studies.width_sweep import KEEP_THE_CLASSIFIER, NOISE, Changes, WidthSweep
from ictus_sim.profile.options import CostOptions
from ictus_trainer.base.errors import IctusError, NothingToLearnError
from ictus_trainer.base.parallel import locally, parallel_map
from ictus_trainer.base.schema import Floats
from ictus_trainer.evaluation.cross_validation import Trial, scored_tracks
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.model.model import first_cause

LATENCY_SLACK_S, AGREEMENT_SLACK = 0.1, 0.005
CRITERION = (
    "A setting loses nothing if it matches the float pipeline or the unswept setting: it finds "
    f"every seizure that one finds, at most {LATENCY_SLACK_S:g} s later on average, with no more "
    f"false alarms. Its agreement must also be at most {AGREEMENT_SLACK:g} below the unswept."
)
Key = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class FloatComparison:
    exact: Sequence[ScoredTrack]
    unswept: Sequence[ScoredTrack]

    def columns(self, trials: Sequence[Trial]) -> Row:
        scored, exact = scored_tracks(trials), self._margins(self.exact)
        errors = self._margins(scored) - exact
        return {
            "agreement": round(self._agreement(scored), 5),
            "score_error_rms": round(float(np.sqrt(np.mean(errors**2))), 5),
            "score_error_max": round(float(np.abs(errors).max()), 5),
            "score_error_db": decibels(float(np.mean(errors**2)), float(exact.var())),
            **detection_columns(trials),
            "loses_nothing": self.loses_nothing(scored),
        }

    def loses_nothing(self, scored: Sequence[ScoredTrack]) -> bool:
        agrees = self._agreement(scored) >= self._agreement(self.unswept) - AGREEMENT_SLACK
        peers = Tally.of(self.exact), Tally.of(self.unswept)
        return agrees and any(_matches(Tally.of(scored), peer) for peer in peers)

    def _agreement(self, scored: Sequence[ScoredTrack]) -> float:
        return float(np.mean((self._margins(scored) > 0) == (self._margins(self.exact) > 0)))

    def _margins(self, scored: Sequence[ScoredTrack]) -> Floats:
        """At the times of the float pipeline's decisions, which another rate can move."""
        return np.concatenate(
            [
                np.interp(exact.times_s, own.times_s, own.margins)
                if len(own.times_s)
                else exact.margins
                for own, exact in zip(scored, self.exact, strict=True)
            ]
        )


def _matches(tally: Tally, peer: Tally) -> bool:
    lost, gained, delay_s = harm(tally, peer)
    return not lost and gained <= 0 and delay_s <= LATENCY_SLACK_S


class Bench:
    """Remembers every setting that it has run. `own` holds the unswept value of each option."""

    def __init__(self, sweeps: Sequence[WidthSweep], own: Changes) -> None:
        self._sweeps, self.own = sweeps, own
        unswept = scored_tracks([trial for sweep in sweeps for trial in sweep.unswept])
        self.comparison = FloatComparison(
            [track for sweep in sweeps for track in sweep.in_float()], unswept
        )
        self._run = functools.cache(self._run_anew)

    def scale(self, changes: Changes) -> Scale:
        given = {**self.own, **changes}
        return Scale(given["adc_bits"], given["uv_per_count"])

    def errors(self, scale: Scale) -> list[float]:
        each = [scale.errors(*sweep.some_microvolts) for sweep in self._sweeps]
        return list(np.sum(each, axis=0).tolist())

    def holds(self, changes: Changes) -> bool:
        return bool(self._run(self._key(changes))["loses_nothing"])

    def measured(self, changes: Changes) -> Row:
        scale, noise_uv = self.scale(changes), changes.get(NOISE, 0)
        samples, clipped, signal, clipping, rounding = self.errors(scale)
        return self._run(self._key(changes)) | {
            "range_uv": scale.range_uv,
            "step_uv": scale.step_uv,
            "clipped_share": round(clipped / samples, 7),
            "clipping_db": decibels(clipping, signal),
            "rounding_db": decibels(rounding, signal),
            "sample_error_db": decibels(clipping + rounding + samples * noise_uv**2, signal),
        }

    def costs(self, each: Sequence[Changes], options: CostOptions) -> list[Row | None]:
        """Of the patient with the largest model. The emulator runs here, not on a cluster."""
        sweep = max(
            self._sweeps, key=lambda s: max(t.model.footprint.flash_bytes for t in s.unswept)
        )
        keys = [
            self._key({n: v for n, v in one.items() if n not in KEEP_THE_CLASSIFIER})
            for one in each
        ]
        distinct = list(dict.fromkeys(keys))
        with locally():
            costs = parallel_map(_cost, [(sweep, key, options) for key in distinct], "Costs")
        return [costs[distinct.index(key)] for key in keys]

    def _key(self, changes: Changes) -> Key:
        return tuple(sorted(item for item in changes.items() if item not in self.own.items()))

    def _run_anew(self, key: Key) -> Row:
        try:
            runs = [sweep.at(dict(key)) for sweep in self._sweeps]
        except ValidationError as error:
            return {"loses_nothing": False, "refused": first_cause(error)}
        except NothingToLearnError:
            return {"loses_nothing": False, "refused": "the converter leaves the EEG flat"}
        columns = self.comparison.columns([trial for trials, _ in runs for trial in trials])
        powers = sum((own for _, own in runs), np.zeros(2))
        return columns | {"feature_error_db": decibels(*powers.tolist())}


def _cost(sweep: WidthSweep, key: Key, options: CostOptions) -> Row | None:
    try:
        model = sweep.to_ship(dict(key))
    except (ValidationError, IctusError):
        return None
    return device_cost(model, options.target, options.compiler)

"""Runs a patient's folds again at other bit widths, or in floating point, with nothing re-tuned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ictus_trainer.base.parallel import one_blas_thread, parallel_map
from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.detectors import detector_class
from ictus_trainer.evaluation.cross_validation import Split, Trial, cross_validate, run_on
from ictus_trainer.evaluation.float_pipeline import fit_float_svm, float_examples
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.folds import Fold
from ictus_trainer.learning.scoring import ScoredTrack
from ictus_trainer.model.detection import alarms_of
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings
from ictus_trainer.training.budget import plan_within_budget


@dataclass(frozen=True)
class WidthSweep:
    examples: Examples
    settings: Settings
    """As the budget left them, so that no width changes the kernel or the limit on vectors."""
    folds: Sequence[Fold]
    unswept: Sequence[Trial]

    @classmethod
    def of(cls, split: Split, settings: Settings) -> "WidthSweep":
        settings = settings.but(screen="off")  # its flat score would pass for an error
        examples, trials = split.examples, cross_validate(split, settings)
        starts = {(trial.scored[0].recording, trial.scored[0].start_s) for trial in trials}
        folds = [f for f in split.folds if (f.test[0].recording, f.test[0].start_s) in starts]
        plan = plan_within_budget(settings, examples.front_end, len(examples.sampling.channels))
        return cls(examples, plan.settings, folds, trials)

    def at(self, widths: Mapping[str, int]) -> list[Trial]:
        """Raises ValidationError if the overflow bounds refuse a model."""
        settings = self.settings.but(**widths)
        examples = self.examples
        if any(
            settings.flat[name] != self.settings.flat[name] for name in ("adc_bits", "tap_bits")
        ):
            sampling = examples.sampling.model_copy(update={"adc_bits": settings.input.adc_bits})
            bank = detector_class(settings.detector).design_front_end(settings, sampling.rate_hz)
            examples = Examples.compute(_recordings(examples), sampling, bank)
        folds = self._folds_of(examples)
        models = parallel_map(_refit, [(m, train, settings) for m, train, _ in folds], "Folds")
        return [Trial(m, run_on(m, test)) for m, (_, _, test) in zip(models, folds, strict=True)]

    def in_float(self) -> list[ScoredTrack]:
        exact = float_examples(_recordings(self.examples), self.examples, self.settings)
        scored = []
        for (model, train, test), trial in zip(self._folds_of(exact), self.unswept, strict=True):
            with one_blas_thread:
                svm = fit_float_svm(train, self.settings)
            one = model.detector.score_one

            def classify(features: Features, svm: FloatSvm = svm, one: int = one) -> Ints:
                return np.rint(svm.scores(flat(features)) * one).astype(np.int64)

            for track, integer in zip(test.tracks, trial.scored, strict=True):
                decisions = decide(model, track.features, track.vitals, classify)
                margins = (decisions.scores - model.alarm.threshold) / one
                alarms = alarms_of(track, decisions.alarm, model.hop_s)
                scored.append(replace(integer, alarms=alarms, margins=margins))
        return scored

    def _folds_of(self, examples: Examples) -> list[tuple[Model, Examples, Examples]]:
        """Each fold's unswept model, with its training and test epochs taken from `examples`."""
        wholes = {(track.recording, track.stretch): track for track in examples.tracks}

        def same_epochs(track: Track) -> Track:
            whole = wholes[track.recording, track.stretch]
            rows = np.isin(whole.times_s, track.times_s)
            return replace(track, features=whole.features[rows], vitals=whole.vitals[rows])

        def part(tracks: Sequence[Track]) -> Examples:
            return replace(examples, tracks=[same_epochs(track) for track in tracks])

        return [
            (model, model.mend_examples(part(f.train)), part(f.test).named(model.sampling.channels))
            for f, model in zip(self.folds, (trial.model for trial in self.unswept), strict=True)
        ]


def _recordings(examples: Examples) -> list[Recording]:
    return list(dict.fromkeys(track.recording for track in examples.tracks))


def _refit(unswept: Model, examples: Examples, settings: Settings) -> Model:
    with one_blas_thread:
        detector = type(unswept.detector).fit(examples, settings)
    alarm = unswept.alarm.rescaled(unswept.detector.score_one, detector.score_one)
    parts = {"sampling": examples.sampling, "detector": detector, "alarm": alarm}
    return unswept.model_copy(update=parts)

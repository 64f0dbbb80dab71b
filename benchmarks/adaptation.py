"""Gotman, QDA and adapted QDA on patients whom they never saw, as a Markdown table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import ictus
from excerpts import DATA
from ictus_trainer.adaptation.episodes import Episode
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.evaluation.cross_validation import run_on
from ictus_trainer.learning.folds import hold_out, patient_of
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.training.fitting import fit_model, prepare_examples
from peers import markdown_table

SETS = {"chbmit-2ch": None, "chbmit-18ch": ("chb01=chb21",)}
METHODS = {
    "Standard Gotman": {"preset": "gotman1999"},
    "Tuned Gotman": {"detector": "gotman"},
    "QDA": {"detector": "qda"},
}


def without(reviewed: Sequence[Episode], track: ScoredTrack) -> ScoredTrack:
    """Leaves out each seizure and each false alarm that overlaps a reviewed episode."""
    own = [episode for episode in reviewed if episode.recording is track.recording]

    def is_unseen(start_s: float, end_s: float) -> bool:
        return not any(start_s <= each.end_s and each.start_s <= end_s for each in own)

    seen = [a for a in track.false_alarms if not is_unseen(a.onset_s, a.onset_s + a.duration_s)]
    return replace(
        track,
        seizures=[each for each in track.seizures if is_unseen(each.onset_s, each.end_s)],
        alarms=[alarm for alarm in track.alarms if alarm not in seen],
    )


def rows_of(name: str) -> list[list[str]]:
    recordings = open_recordings(DATA / name, Reading(same_patient=SETS[name]))
    examples = prepare_examples(recordings, resolve_settings(METHODS["QDA"]))
    scored, questions = defaultdict(list), 0
    for fold in hold_out(examples.tracks, patient_of, None):
        train, test = (replace(examples, tracks=tracks) for tracks in (fold.train, fold.test))
        models = {method: fit_model(train, resolve_settings(o)) for method, o in METHODS.items()}
        own = list(dict.fromkeys(track.recording for track in fold.test))
        adapted = ictus.adapt(models["QDA"], own, answers=lambda each: each.is_marked_as_seizure)
        reviewed = [episode for episode, _ in adapted.reviews]
        questions += len(reviewed)
        for method, model in (models | {"Adapted QDA": adapted.model}).items():
            scored[method] += [without(reviewed, track) for track in run_on(model, test)]
    rows = []
    for method, tested in scored.items():
        tally = Tally.of(tested).to_dict()
        found = f"{tally['found']} of {tally['seizures']} ({tally['sensitivity']:.0%})"
        false = f"{tally['false_alarms']} in {60 * tally['background_hours']:.0f} min"
        latency = f"{tally['latency_median_s']:.0f} s" if tally["found"] else "-"
        rows.append([f"{name}, {questions} reviews", method, found, false, latency])
    return rows


def main() -> None:
    header = ["Excerpts", "Detector", "Found", "False alarms", "Median latency"]
    print(markdown_table(header, [row for name in SETS for row in rows_of(name)], labels=2))


if __name__ == "__main__":
    main()

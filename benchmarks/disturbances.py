"""Real seizures after the gain, the hum, the contact or the seizure's own size has changed.

Each record of chbmit-2ch is held out in turn, and follows 20 minutes of its patient's training
background, joined from pieces, under the same disturbance. Arguments are keywords of
`ictus.train`, as in `evidence=off`.
"""

import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

import ictus
from excerpts import folds, patients
from ictus_trainer.base.schema import Floats
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.recordings.opening import open_recordings
from peers import markdown_table

RATE_HZ, LEAD_S, PIECE_S = 250, 1200, 20
Change = Callable[[Floats, Floats, Floats], Floats]
"""Takes microvolts, their times, and 1 where there is a seizure."""


def hum(microvolts: float, hz: float) -> Change:
    return lambda x, t, _: x + microvolts * np.sin(2 * np.pi * hz * t)


def rail(length_s: float, period_s: float) -> Change:
    return lambda x, t, _: np.where(t % period_s < length_s, -8192, x)


def pops(microvolts: float, period_s: float) -> Change:
    return lambda x, t, _: x + np.outer([0, microvolts], np.exp(-3 * (t % period_s)))


CHANGES: dict[str, Change] = {
    "None": lambda x, t, ictal: x,
    "A fifth of the gain": lambda x, t, ictal: x / 5,
    "Five times the gain": lambda x, t, ictal: x * 5,
    "One channel's gain tripled": lambda x, t, ictal: x * [[3], [1]],
    "Seizures twice as large": lambda x, t, ictal: x * (1 + ictal),
    "Seizures five times as large": lambda x, t, ictal: x * (1 + 4 * ictal),
    "2 mV at 49.8 Hz": hum(2000, 49.8),
    "2 mV at 60.2 Hz": hum(2000, 60.2),
    "100 uV at 100 Hz": hum(100, 100),
    "One sample at the rail every 17 s": rail(0.004, 17),
    "2 s at the rail every 47 s": rail(2, 47),
    "A pop of 0.3 mV every 13 s": pops(300, 13),
    "A pop of 1 mV every 13 s": pops(1000, 13),
    "A pop of 8 mV every 13 s": pops(8000, 13),
    "One channel lost": lambda x, t, ictal: x * [[1], [0]],
}


def microvolts(model: ictus.Model, recording: ictus.Recording) -> Floats:
    return np.hstack(list(model.sampling.microvolts(recording, recording.stretches[0])))


def led_in(own: Floats, calm: list[Floats], rate_hz: int, rng: np.random.Generator) -> Floats:
    """Each piece is followed by its mirror image, and levelled, so that no joint is a step."""
    pieces = []
    for place in rng.integers(len(calm), size=LEAD_S // (2 * PIECE_S)):
        piece = calm[place][:, rng.integers(PIECE_S * rate_hz) :][:, : PIECE_S * rate_hz]
        pieces += [piece - piece[:, :1], piece[:, ::-1] - piece[:, :1]]
    return np.hstack([np.hstack(pieces) + own[:, :1], own])


def scored(
    model: ictus.Model, x: Floats, seizures: list[tuple[float, float]], since_s: float = LEAD_S
) -> Tally:
    """An alarm that is still on from the lead-in counts as a false one."""
    eeg = ictus.from_array(x, model.sampling.rate_hz, model.sampling.channels, seizures)
    [found] = ictus.detect(model, eeg)
    late = [a for a in found.alarms if a.onset_s + a.duration_s > since_s]
    alarms = [replace(a, onset_s=max(a.onset_s, since_s)) for a in late]
    monitored = [(max(a, since_s), b) for a, b in found.monitored if b > since_s]
    place = eeg, since_s, eeg.duration_s, eeg.seizures, alarms
    return Tally.of([ScoredTrack(*place, found.times_s, found.scores, None, monitored)])


def pooled(each: list[Tally]) -> Tally:
    latencies_s = [latency_s for tally in each for latency_s in tally.latencies_s]
    hours = sum(tally.background_hours for tally in each)
    return Tally(latencies_s, sum(tally.false_alarms for tally in each), hours)


def disturbed(names: Iterable[str], **options: str) -> dict[str, Tally]:
    rng, tallies = np.random.default_rng(0), {name: [] for name in names}
    for train, test in (fold for each in patients("chbmit-2ch") for fold in folds(each)):
        model = ictus.train(training := open_recordings(train), **options)
        calm = [microvolts(model, each) for each in training]
        for recording in open_recordings(test):
            x = led_in(microvolts(model, recording), calm, RATE_HZ, rng)
            times_s = np.arange(x.shape[1]) / RATE_HZ
            seizures = [(s.onset_s + LEAD_S, s.end_s + LEAD_S) for s in recording.seizures or ()]
            ictal = sum(np.interp(times_s, [a, a + 1, b - 1, b], [0, 1, 1, 0]) for a, b in seizures)
            for name, own in tallies.items():
                own.append(scored(model, CHANGES[name](x, times_s, ictal), seizures))
    return {name: pooled(each) for name, each in tallies.items()}


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    rows = [
        [
            name,
            f"{len(tally.found_s)} of {len(tally.latencies_s)}",
            f"{np.median(tally.found_s or [np.inf]):.1f} s",
            f"{tally.false_alarms} in {60 * tally.background_hours:.0f} min",
        ]
        for name, tally in disturbed(CHANGES, **dict(w.split("=") for w in sys.argv[1:])).items()
    ]
    print(markdown_table(["Disturbance", "Found", "Median latency", "False alarms"], rows))


if __name__ == "__main__":
    main()

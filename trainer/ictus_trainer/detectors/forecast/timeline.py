"""Lays recordings out on one axis of time, so that a file knows of seizures in the next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from ictus_trainer.features.tracks import Track
from ictus_trainer.recordings.recording import Recording, Seizure

MAX_GAP_S = 120
"""The running mean and a warning carry on over a gap up to this long, as if it were not there."""
CLOCK_SLACK_S = 2
"""Headers give whole seconds, so files that follow each other may seem to overlap a little."""
FAR_S = 1e7
"""Between recordings that have no known relation: longer than any span that an option sets."""


@dataclass(frozen=True)
class Timeline:
    origins_s: dict[Recording, float]
    unplaced: list[Recording]
    """Those without a start time to trust, of patients with several recordings."""

    @classmethod
    def of(cls, recordings: Iterable[Recording]) -> Self:
        origins_s: dict[Recording, float] = {}
        unplaced, free_s = [], 0.0
        by_patient = sorted(dict.fromkeys(recordings), key=lambda each: each.patient)
        for _, members in groupby(by_patient, lambda each: each.patient):
            own = list(members)
            clocks_s = _trusted_clocks_s(own)
            alone = [each for each in own if each not in clocks_s]
            unplaced += alone if len(own) > 1 else []
            for related_s in filter(None, [clocks_s, *({each: 0.0} for each in alone)]):
                shift_s = free_s - min(related_s.values())
                origins_s |= {each: at_s + shift_s for each, at_s in related_s.items()}
                free_s = FAR_S + max(origins_s[each] + each.duration_s for each in related_s)
        return cls(origins_s, unplaced)

    @property
    def seizures(self) -> list[tuple[Seizure, Recording, Seizure]]:
        """In order: each on this axis, its recording, and as it is marked there."""
        placed = [
            (Seizure(origin_s + marked.onset_s, origin_s + marked.end_s), recording, marked)
            for recording, origin_s in self.origins_s.items()
            for marked in recording.seizures or ()
        ]
        return sorted(placed, key=lambda each: each[0])

    def runs(self, tracks: Sequence[Track]) -> list[list[Track]]:
        """The tracks in order, split wherever a gap is too long to carry on over."""
        runs: list[list[Track]] = []
        end_s = -FAR_S
        for track in sorted(tracks, key=lambda each: self.origins_s[each.recording] + each.start_s):
            origin_s = self.origins_s[track.recording]
            if origin_s + track.start_s - end_s > MAX_GAP_S:
                runs.append([])
            runs[-1].append(track)
            if len(track.times_s):  # a scrap without a block bridges nothing
                end_s = origin_s + track.end_s
        return runs


def _trusted_clocks_s(recordings: Sequence[Recording]) -> dict[Recording, float]:
    """Files that claim the same time, as anonymised ones do, have no start to trust."""
    clocks_s = {each: each.clock_s for each in recordings if each.clock_s is not None}
    ordered = sorted(clocks_s, key=clocks_s.__getitem__)
    clashing: set[Recording] = set()
    for place, earlier in enumerate(ordered):
        for later in ordered[place + 1 :]:
            if clocks_s[later] >= clocks_s[earlier] + earlier.duration_s - CLOCK_SLACK_S:
                break
            clashing |= {earlier, later}
    return {each: clocks_s[each] for each in ordered if each not in clashing}

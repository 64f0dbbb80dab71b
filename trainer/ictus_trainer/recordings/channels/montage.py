"""Finds channels by name, and derives those that a recording holds only implicitly."""

import functools
import itertools
import re
from collections import deque
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.recordings.channels.kinds import is_scalp_montage, why_left_out
from ictus_trainer.recordings.channels.labels import parse_label
from ictus_trainer.recordings.recording import Channel, Recording

CHAINS = ("FP1 F7 T7 P7 O1", "FP1 F3 C3 P3 O1", "FP2 F4 C4 P4 O2", "FP2 F8 T8 P8 O2", "FZ CZ PZ")
DOUBLE_BANANA = tuple(f"{a}-{b}" for chain in CHAINS for a, b in itertools.pairwise(chain.split()))
_COMPARED_SAMPLES = 4096

Terms = list[tuple[int, int]]
"""Channels of a recording, each with the sign that it is added with."""


class Montage:
    """Electrodes are the nodes of a graph and channels its edges, so a derivation is a path."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        self.on_scalp = is_scalp_montage(channels)
        self.left_out = why_left_out(channels, self.on_scalp)
        self._labels = [channel.label for channel in channels]
        self._by_name: dict[str, list[int]] = {}
        self._edges: dict[str, list[tuple[str, int, int]]] = {}
        for index, label in enumerate(self._labels):
            parsed = parse_label(label, self.on_scalp)
            self._by_name.setdefault(parsed.name, []).append(index)
            if not self.left_out[index]:
                other = parsed.other or f"(reference {parsed.reference})"
                self._edges.setdefault(parsed.electrode, []).append((other, index, 1))
                self._edges.setdefault(other, []).append((parsed.electrode, index, -1))

    def name_of(self, label: str) -> str:
        """What a model calls it: a scalp channel by its modern name, any other as it is."""
        parsed = parse_label(label, self.on_scalp)
        return parsed.name if self.on_scalp and parsed.is_scalp and "#" not in label else label

    def name_at(self, index: int) -> str:
        """The name that picks this very channel, even among duplicates."""
        name = self.name_of(self._labels[index])
        same = self.namesakes(name)
        if self.left_out[index] or index not in same[1:]:
            return name
        return f"{name}#{sorted(same).index(index) + 1}"

    @property
    def eeg_names(self) -> list[str]:
        firsts = ([i for i in same if not self.left_out[i]][:1] for same in self._by_name.values())
        return [self.name_of(self._labels[index]) for first in firsts for index in first]

    def namesakes(self, name: str) -> list[int]:
        """Usable ones first. `NAME#2` is the second in the file."""
        numbered = re.fullmatch(r"(.+)#([1-9]\d?)", name)
        found = self._by_name.get(parse_label(name, self.on_scalp).name, [])
        if numbered and not found:
            return sorted(self.namesakes(numbered[1]))[int(numbered[2]) - 1 :][:1]
        return sorted(found, key=lambda index: bool(self.left_out[index]))

    def terms(self, name: str) -> Terms | None:
        if found := self.namesakes(name):
            return [(found[0], 1)]
        wanted = parse_label(name, self.on_scalp)
        reached: dict[str, Terms] = {wanted.electrode: []}
        frontier = deque(reached if wanted.other else ())
        while frontier:
            node = frontier.popleft()
            for neighbour, index, sign in self._edges.get(node, ()):
                if neighbour not in reached:
                    reached[neighbour] = [*reached[node], (index, sign)]
                    frontier.append(neighbour)
        return reached.get(wanted.other) or None


@functools.lru_cache(maxsize=64)
def montage_of(channels: tuple[Channel, ...]) -> Montage:
    return Montage(channels)


_montages: WeakKeyDictionary[Recording, Montage] = WeakKeyDictionary()


def _montage_in(recording: Recording) -> Montage:
    """Comparing all channels for each one that is looked up would take as long as the features."""
    return _montages.get(recording) or _montages.setdefault(
        recording, montage_of(recording.channels)
    )


def require_terms(
    recording: Recording, name: str, remedy: str = "Choose others with --channels"
) -> Terms:
    montage = _montage_in(recording)
    terms, wanted = montage.terms(name), parse_label(name, montage.on_scalp)
    if terms is None:
        nor = f", and no {wanted.electrode} and {wanted.other} to derive it from" * bool(
            wanted.other
        )
        raise IctusError(f"{recording.path}: no channel {name}{nor}. {remedy}.")
    for channel in (recording.channels[index] for index, _ in terms):
        if channel.flaw:
            raise IctusError(
                f"{recording.path}: channel {channel.label} cannot be used: {channel.flaw}. "
                f"{remedy}."
            )
        if not channel.is_in_uv:
            unit = f"the unit {channel.unit!r}" if channel.unit else "no unit"
            advice = remedy if channel.not_eeg else "Give one with --unit"
            raise IctusError(f"{recording.path}: channel {channel.label} has {unit}. {advice}.")
    return terms


def shared_channels(recordings: Sequence[Recording]) -> list[str]:
    """The EEG channels that every recording holds or can derive. Says which others are left out."""
    montages = {montage_of(each.channels): each for each in reversed(recordings)}
    in_order = list(dict.fromkeys(montage_of(each.channels) for each in recordings))
    offered: dict[frozenset[str], str] = {}
    for montage in in_order:
        for name in montage.eeg_names:
            # P7-T7 is only T7-P7 upside down.
            parsed = parse_label(name, False)
            offered.setdefault(frozenset([parsed.electrode, parsed.other]), name)

    def lacking(name: str) -> list[Recording]:
        return [
            recording
            for montage, recording in montages.items()
            if not (terms := montage.terms(name)) or montage.left_out[terms[0][0]]
        ]

    missing = {name: lacking(name) for name in offered.values()}
    names = [name for name in missing if not missing[name]]
    # Where references differ, only differences between electrodes can be compared.
    names = names or [name for name in DOUBLE_BANANA if not lacking(name)]
    if not names:
        for recording in recordings:
            if not montage_of(recording.channels).eeg_names:
                raise IctusError(
                    f"{recording.path}: has no channel of EEG. See `ictus inspect`, and name "
                    "some with --channels or leave it out."
                )
        raise IctusError(
            f"{and_more([each.path for each in recordings])}: no EEG channel is common to all. "
            "See `ictus inspect`, and name some with --channels or leave a recording out."
        )
    reasons: dict[str, dict[str, None]] = {}
    for montage, recording in montages.items():
        for channel, reason in zip(recording.channels, montage.left_out, strict=True):
            if reason:
                reasons.setdefault(reason, {})[channel.label or "(blank)"] = None
    sources = {
        montage.name_of(recording.channels[index].label)
        for montage, recording in montages.items()
        for name in names
        for index, _ in montage.terms(name) or ()
    }
    for name in missing:
        if missing[name] and name not in sources:
            reasons.setdefault(f"{missing[name][-1].path} lacks it", {})[name] = None
    for reason, labels in reasons.items():
        warn(f"Left out because {reason}: {', '.join(labels)}. Choose channels with --channels.")
    return names


def check_duplicates(recording: Recording, name: str) -> None:
    """Copies of one signal are common, and harmless. Two signals of one name are not."""
    montage = _montage_in(recording)
    same = [index for index in montage.namesakes(name) if not montage.left_out[index]]
    if len(same) < 2:
        return
    lengths = [recording.stored_samples(recording.channels[index].rate_hz) for index in same]
    starts = [
        recording.source.read([index], 0, min(length, _COMPARED_SAMPLES))
        for index, length in zip(same, lengths, strict=True)
    ]
    if not all(np.array_equal(starts[0], start) for start in starts[1:]):
        warn(
            f"{recording.path}: has {len(same)} different channels named {name}, and the first is "
            f"used. With --channels, '{name}#2' is the second."
        )

"""Which channels lie near each other."""

import math
import re
from collections.abc import Sequence

from ictus_trainer.recordings.channels.labels import parse_label

Place = tuple[float, float]
"""Rightward and forward from Cz, in steps of the 10-20 system."""

_FORWARD = {
    "N": 2.5, "FP": 2, "AF": 1.5, "F": 1, "FT": 0.5, "FC": 0.5, "T": 0, "C": 0,
    "TP": -0.5, "CP": -0.5, "P": -1, "PO": -1.5, "O": -2, "I": -2.5,
}  # fmt: skip

_NEAREST_ON_GRID = {
    "A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10",
    "T1": "FT9", "T2": "FT10", "SP1": "FT9", "SP2": "FT10",
}  # fmt: skip


def electrode_place(name: str) -> Place | None:
    found = re.fullmatch(r"([A-Z]+?)(Z|[1-9]|10)", _NEAREST_ON_GRID.get(name, name))
    if not found or found[1] not in _FORWARD:
        return None
    number = 0 if found[2] == "Z" else int(found[2])
    # Fp1 and O1 begin and end the chain through C3, so they lie in its column.
    outward = min(number, 1) if found[1] in ("FP", "O") else (number + 1) // 2 / 2
    return -outward if number % 2 else outward, _FORWARD[found[1]]


def channel_place(name: str) -> Place | None:
    """Midway between its electrodes. None if it is not on the scalp."""
    parsed = parse_label(name, on_scalp=True)
    first = electrode_place(parsed.electrode)
    second = electrode_place(parsed.other) or first
    return ((first[0] + second[0]) / 2, (first[1] + second[1]) / 2) if first and second else None


def contiguous_groups(names: Sequence[str], size: int) -> list[tuple[int, ...]]:
    """On the scalp, the channels nearest each electrode. Elsewhere, runs of contacts by name."""
    places = {index: place for index, name in enumerate(names) if (place := channel_place(name))}
    # Shafts called C, P or T look like the scalp, but have no midline.
    has_midline = any(x == 0 for x, _ in _electrodes([names[index] for index in places]))
    if len(places) < len(names) and not has_midline:
        places = {}
    centres = places.values() if size == 1 else _electrodes([names[index] for index in places])
    groups = [
        sorted(places, key=lambda i: math.dist(places[i], centre))[:size] for centre in centres
    ]
    if rest := sorted(set(range(len(names))) - set(places), key=lambda i: _natural(names[i])):
        groups += [rest[start : start + size] for start in range(max(1, len(rest) - size + 1))]
    return list(dict.fromkeys(tuple(sorted(group)) for group in groups))


def _electrodes(names: Sequence[str]) -> list[Place]:
    parts = (part for name in names for part in parse_label(name, True).name.split("-"))
    return [place for part in parts if (place := electrode_place(part))]


def _natural(name: str) -> str:
    """So that contact 2 sorts before contact 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(8), name.upper())

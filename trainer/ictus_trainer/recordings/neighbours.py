"""Which channels lie near each other."""

import math
import re
from collections.abc import Sequence

from ictus_trainer.recordings.labels import parse_label

Place = tuple[float, float]
"""Rightward and forward from Cz, in steps of the 10-20 system."""

_FORWARD = {
    "N": 2.5, "FP": 2, "AF": 1.5, "F": 1, "FT": 0.5, "FC": 0.5, "T": 0, "C": 0,
    "TP": -0.5, "CP": -0.5, "P": -1, "PO": -1.5, "O": -2, "I": -2.5,
}  # fmt: skip


def electrode_place(name: str) -> Place | None:
    found = re.fullmatch(r"([A-Z]+?)(Z|[1-9]|10)", name)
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
    places = [place for name in names if (place := channel_place(name))]
    if len(places) < len(names):
        order = sorted(range(len(names)), key=lambda index: _natural(names[index]))
        groups = [order[start : start + size] for start in range(max(1, len(names) - size + 1))]
    else:
        electrodes = (part for name in names for part in parse_label(name, True).name.split("-"))
        centres = [place for part in electrodes if (place := electrode_place(part))]
        groups = [
            sorted(range(len(names)), key=lambda index: math.dist(places[index], centre))[:size]
            for centre in (places if size == 1 else centres)
        ]
    return list(dict.fromkeys(tuple(sorted(group)) for group in groups))


def _natural(name: str) -> str:
    """So that contact 2 sorts before contact 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(8), name.upper())

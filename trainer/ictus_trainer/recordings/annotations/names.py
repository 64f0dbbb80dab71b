"""Which recording a name in a list, or the name of an annotation file, stands for."""

import functools
import itertools
import operator
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.annotations.listing import UNNAMED, Listing
from ictus_trainer.recordings.text import plain

_EXTENSION = (
    r"(\.(edf|bdf|rec|csv|tsv|txt|npy|npz|bin|raw|dat|i16|int16|csv_bi|seizures"
    r"|tse|tse_bi|xlsx|vhdr|eeg|set|fdt|fif))+$"
)
_SIDECAR = r"[_ .-](events|annotations?|seizures|labels|a[12])$"


@functools.lru_cache(maxsize=1 << 16)
def key(name: str) -> str:
    """Case, folders, extensions and the way an accent is stored do not count."""
    return re.sub(r"_i?eeg$", "", re.sub(_EXTENSION, "", _parts(name)[-1]))


def is_sidecar(annotations: Path, recording: Path) -> bool:
    own = key(annotations.name)
    return key(recording.name) in (own, key(re.sub(_SIDECAR, "", own)))


def names_for(listing: Listing, recording: Path, everyone: Sequence[Path]) -> list[str]:
    """The entries that are about it. Patients' files often share names, and folders then decide."""
    wanted = key(recording.name)
    if UNNAMED in listing.entries:
        names = [UNNAMED] * is_sidecar(listing.path, recording)
    else:
        names = [name for name in listing.entries if key(name) == wanted]
    if not names:
        return []
    places = {each.absolute().parent for each in everyone if key(each.name) == wanted}
    folders = {tuple(_parts(name)[:-1]) for name in names} - {()}
    is_contested = len(places) > 1 or len(folders) > 1
    return [name for name in names if _is_at(name, listing.path, recording, places, is_contested)]


def _is_at(name: str, listed_in: Path, file: Path, places: set[Path], is_contested: bool) -> bool:
    own = file.absolute().parent
    if folders := _parts(name)[:-1]:
        literal = listed_in.parent / name.replace("\\", "/")
        if os.path.isfile(literal) and file.is_file():  # noqa: PTH113 (any text is safe here)
            return literal.samefile(file)
        scores = {place: _similarity(folders, place) for place in places}
        if not is_contested or not scores[own]:
            return not is_contested
    elif len(places) < 2 or listed_in.absolute().parent in places:
        return len(places) < 2 or listed_in.absolute().parent == own
    else:
        folders = _parts(str(listed_in.absolute().parent))
        scores = {place: _similarity(folders, place) for place in places}
    best = [place for place, score in scores.items() if score == max(scores.values())]
    if own in best and len(best) > 1:
        raise IctusError(
            f"{listed_in}: {len(best)} recordings are called {file.name}, and it does not say "
            f"which it means. Write their folders too, as in {own.name}/{file.name}, or keep "
            "each list beside its recordings."
        )
    return own in best


def _similarity(folders: list[str], place: Path) -> int:
    """How many of the innermost folders agree."""
    agreements = map(operator.eq, reversed(folders), reversed(_parts(str(place))))
    return sum(itertools.takewhile(bool, agreements))


def _parts(name: str) -> list[str]:
    parts = re.split(r"[/\\]", plain(name).casefold().strip())
    return [part for part in parts if part != "."] or [""]

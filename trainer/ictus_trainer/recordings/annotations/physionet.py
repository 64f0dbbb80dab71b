"""The annotations of CHB-MIT and Siena, as PhysioNet publishes them."""

import functools
import math
import re
import struct
import time
from collections.abc import Iterator
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import read_bytes
from ictus_trainer.recordings.annotations.listing import AGREE_S, UNNAMED, Listing, fixed
from ictus_trainer.recordings.annotations.marks import paired
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import DAY_S, Mark, Recording, Seizure
from ictus_trainer.recordings.text import read_text

FILE_NAME = re.compile(r"^[ \t]*file name[ \t]*:[ \t]*(\S.*?)[ \t]*$", re.IGNORECASE | re.MULTILINE)
_CLOCK = r"(\d ?\d?)[:.](\d\d?)[:.](\d\d?)"
_EDGE = re.compile(r"^[ \t]*(?:seizure[ \t]*\d*[ \t]*)?(start|end) time[ \t]*:(.*)", re.I | re.M)
_OUT_OF_ORDER_S = 3 * 3600
"""A file listed later may start this much earlier. Any more, and midnight has passed."""
_SKIP, _AUX, _START, _END = 59, 63, 32, 33


def read_summary(path: Path, reading: Reading = Reading()) -> Listing:
    """A CHB-MIT summary or a Siena list. Starts and ends pair by order, not by their numbers."""
    parts = FILE_NAME.split(read_text(path))
    seizures: dict[str, list[Seizure]] = {}
    clocks_s: dict[str, float] = {}
    starts_s: dict[str, float] = {}
    by_clock: set[str] = set()
    latest_s = 0.0
    for name, block in zip(parts[1::2], parts[2::2], strict=True):
        if began := re.search(rf"(?:file|registration) start time\s*:\s*{_CLOCK}", block, re.I):
            starts_s[name], earliest_s = _seconds(began), latest_s - _OUT_OF_ORDER_S
            latest_s = clocks_s.setdefault(name, earliest_s + (starts_s[name] - earliest_s) % DAY_S)
        origin, edges = f"{path}, under {name}", _EDGE.findall(block)
        times_s = [_elapsed_s(origin, text, starts_s.get(name)) for _, text in edges]
        stated = re.search(r"number of seizures in file\s*:\s*(\d{1,6})", block, re.I)
        count = int(stated[1]) if stated else max(1, len(edges) // 2)
        if [kind.lower() for kind, _ in edges] != ["start", "end"] * count:
            raise IctusError(
                f"{origin}: expected a start and an end for {count} seizures. Correct it."
            )
        seizures.setdefault(name, []).extend(map(Seizure, times_s[::2], times_s[1::2]))
        by_clock |= {name for _, text in edges if re.search(_CLOCK, text)}
    entries = {name: fixed(each) for name, each in seizures.items()} | {
        name: functools.partial(_by_clock, path, seizures[name], starts_s[name], reading.times)
        for name in seizures
        if name in by_clock
    }
    return Listing(path, entries, "number of seizures" in "".join(parts).lower(), clocks_s)


def _by_clock(
    path: Path, listed: list[Seizure], start_s: float, times: str | None, meant: Recording | None
) -> list[Seizure]:
    """The list's start and the header's should agree. An anonymised header starts at midnight."""
    if meant is None or not meant.time_of_day_s or times == "elapsed":
        return listed
    if abs(shift_s := math.remainder(start_s - meant.time_of_day_s, DAY_S)) <= AGREE_S:
        return listed
    onsets_s = [(each.onset_s + shift_s) % DAY_S for each in listed]
    shifted = [Seizure(s, s + a.end_s - a.onset_s) for s, a in zip(onsets_s, listed, strict=True)]
    if times == "clock":
        return shifted
    clocks = (time.strftime("%H:%M:%S", time.gmtime(s)) for s in (start_s, meant.time_of_day_s))
    conflict = f"{path}: the registration start of {meant.path.name}" + (
        " is {}, but its header says {}".format(*clocks)
    )
    fits = [all(s.onset_s < meant.duration_s for s in some) for some in (listed, shifted)]
    if all(fits):
        raise IctusError(
            f"{conflict}. Give --times elapsed to count from the list's, or --times clock to count "
            "from the header's."
        )
    whose = "header's" if fits[1] else "list's"
    warn(f"{conflict}. The {whose} was used, as the seizures do not fit the other.")
    return shifted if fits[1] else listed


def _seconds(clock: re.Match[str]) -> float:
    hours, minutes, seconds = (int(part.replace(" ", "")) for part in clock.groups())
    return 3600.0 * hours + 60 * minutes + seconds


def _elapsed_s(origin: str, text: str, start_s: float | None) -> float:
    if seconds := re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*(?:s|secs?|seconds?)?\s*", text, re.I):
        return float(seconds[1])
    clocks = list(re.finditer(_CLOCK, text))
    if len(clocks) != 1 or start_s is None:
        raise IctusError(
            f"{origin}: {text.strip()[:60]!r} is not one time in a recording whose start is given. "
            "Correct it, or give the times in a CSV with --annotations."
        )
    return (_seconds(clocks[0]) - start_s) % DAY_S


def read_wfdb(path: Path) -> Listing:
    """CHB-MIT's `.edf.seizures`, in which [ and ] mark each start and end."""
    content = read_bytes(path, size=1 << 24)
    resolution = re.search(rb"## time resolution: (\d{1,6}(?:\.\d+)?)", content)
    try:
        rate_hz = float(resolution[1]) if resolution else 0.0
        marks = [Mark(sample / rate_hz, None, text) for sample, text in _brackets(content)]
    except (struct.error, ZeroDivisionError) as error:
        raise IctusError(
            f"{path}: is cut off, or no WFDB annotation file. Copy it again."
        ) from error
    return Listing(path, {UNNAMED: fixed(paired(marks, path))})


def _brackets(content: bytes) -> Iterator[tuple[int, str]]:
    """Each word holds a code in 6 bits, and in 10 the samples since the last. A zero ends it."""
    place = sample = 0
    while word := struct.unpack_from("<H", content, place)[0]:
        code, amount, place = word >> 10, word & 1023, place + 2
        if code == _SKIP:
            high, low = struct.unpack_from("<hH", content, place)
            sample, place = sample + (high << 16 | low), place + 4
        elif code == _AUX:
            place += amount + amount % 2
        elif code < _SKIP:
            sample += amount
            if code in (_START, _END):
                yield sample, "seizure start" if code == _START else "seizure end"

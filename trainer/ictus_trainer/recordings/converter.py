"""What a device's ADC delivers, as a user describes it."""

import math
import re
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.recording import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ
from ictus_trainer.recordings.text import read_text

SKIPPED = "-"
_MOST_BYTES = 1 << 20


@dataclass(frozen=True)
class Converter:
    bits: int
    signed: bool
    nanovolts_per_count: float
    inputs: tuple[str, ...] = ()
    rates_hz: tuple[float, ...] = ()
    """Those that it can run at. Empty for any."""

    @property
    def zero(self) -> int:
        """The word for 0 V."""
        return 0 if self.signed else 1 << (self.bits - 1)

    @property
    def rails(self) -> tuple[int, int]:
        half = 1 << (self.bits - 1)
        return self.zero - half, self.zero + half - 1

    @property
    def range_uv(self) -> float:
        """To either side of 0."""
        return self.nanovolts_per_count * (1 << (self.bits - 1)) / 1000

    @property
    def word_type(self) -> str:
        return "int32" if self.bits > 16 else "int16" if self.signed else "uint16"


READY = {
    # At its gain of 24, with the internal 4.5 V reference and clock.
    "ads1299": Converter(24, True, 22.35, rates_hz=(250, 500, 1000, 2000)),
    # With the twoscomp bit of register 4 clear.
    "rhd2000": Converter(16, False, 195.0),
    # A span of 3.3 V behind a gain of 1000.
    "adc12": Converter(12, False, 805.66),
}


def _is_number(low: float, high: float) -> Callable[[Any], bool]:
    return lambda value: type(value) in (int, float) and low <= value <= high


def _are_inputs(value: Any) -> bool:
    is_list = isinstance(value, list) and 0 < len(value) <= MAX_CHANNELS
    return is_list and all(isinstance(name, str) and 0 < len(name.strip()) < 256 for name in value)


_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "bits": (lambda value: type(value) is int and 8 <= value <= 24, "a whole number from 8 to 24"),
    "signed": (lambda value: isinstance(value, bool), "true, or false for offset binary"),
    "nanovolts_per_count": (
        _is_number(1, 1e6),
        "one step at the electrodes in nanovolts, from 1 to 1000000, as in 22.35",
    ),
    "inputs": (_are_inputs, 'the names in the order of a frame, as in ["F7", "T7", "-"]'),
    "rate_hz": (_is_number(MIN_RATE_HZ, MAX_RATE_HZ), f"from {MIN_RATE_HZ} to {MAX_RATE_HZ}"),
}


def read_converter(source: str | Converter, inputs: Sequence[str] | None = None) -> Converter:
    """From a ready name or a TOML file. `inputs` replace its own."""
    if isinstance(source, Converter):
        return source
    if Path(source).is_file():
        values, place = _read_file(Path(source))
        rates_hz: tuple[float, ...] = (values["rate_hz"],) if "rate_hz" in values else ()
        own = values["bits"], values["signed"], float(values["nanovolts_per_count"])
    elif ready := READY.get(source.lower()):
        values, place, rates_hz = {}, f"--adc {source}", ready.rates_hz
        own = ready.bits, ready.signed, ready.nanovolts_per_count
    else:
        raise IctusError(f"{source}: no such file. Name a TOML file, or one of {', '.join(READY)}.")
    names = tuple(name.strip() for name in inputs or values.get("inputs", ()))
    used, place = [n.upper() for n in names if n != SKIPPED], "--inputs" if inputs else place
    if not used or not _are_inputs(list(names)):
        raise IctusError(
            f"{place}: names no input. List them in the order of a frame, as in --inputs F7,T7,P7."
        )
    for name in used:
        if used.count(name) > 1:
            raise IctusError(f'{place}: has {name} twice. Write "{SKIPPED}" for a slot to skip.')
    return Converter(*own, names, rates_hz)


def _read_file(path: Path) -> tuple[dict[str, Any], str]:
    """Its values, and where its inputs stand."""
    text = read_text(path, _MOST_BYTES)
    text = re.sub("[\u201c-\u201e]", '"', re.sub("[\u2018\u2019]", "'", text))

    def place(key: str) -> str:
        found = re.search(rf"(?m)^[ \t\[\"']*{re.escape(key)}\b", text)
        return f"{path}, line {1 + text.count(chr(10), 0, found.start())}" if found else str(path)

    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause, _, where = str(error).partition(" (at ")
        line = found[0] if (found := re.match(r"line \d+", where)) else "its last line"
        raise IctusError(
            f"{path}, {line}: is not TOML ({cause.lower()}). Write name = value once for each, "
            'with a decimal point, true or false in lower case, and names in "quotes".'
        ) from error
    for key, value in values.items():
        if key not in _KEYS:
            raise IctusError(f"{place(key)}: there is no key {key}. Use {', '.join(_KEYS)}.")
        if not _KEYS[key][0](value):
            raise IctusError(f"{place(key)}: {key} cannot be {value!r}. Give {_KEYS[key][1]}.")
    for key in ("bits", "signed", "nanovolts_per_count"):
        if key not in values:
            raise IctusError(f"{path}: has no {key}. Add a line with {key} = {_KEYS[key][1]}.")
    return values, place("inputs")


def rate_for(converter: Converter, wanted_hz: float | None, recorded_hz: float) -> float:
    if wanted_hz and len(converter.rates_hz) == 1 and wanted_hz != converter.rates_hz[0]:
        raise IctusError(
            f"--rate {wanted_hz:g} differs from the ADC's rate_hz of {converter.rates_hz[0]:g}. "
            "Drop one, or give the files' rate as --file-rate."
        )
    offered = converter.rates_hz or (recorded_hz,)
    return wanted_hz or min(offered, key=lambda hz: abs(math.log(hz / recorded_hz)))

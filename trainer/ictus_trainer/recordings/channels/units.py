"""Units of voltage, however they are spelt. Only the standard library is imported."""

import re
import unicodedata

_MU = "\N{GREEK SMALL LETTER MU}"
# The micro sign as it looks when UTF-8, a DOS code page or Shift JIS was read as Latin-1.
_GARBLED_MU = ("\xc2\xb5", "\xce\xbc", "\x83\xca", "\xa6\xcc", "\xe6")
_UV_PER_PREFIX = {
    "n": 1e-3, "nano": 1e-3, "u": 1.0, _MU: 1.0, "micro": 1.0, "mikro": 1.0, "mc": 1.0,
    "m": 1e3, "milli": 1e3, "": 1e6,
}  # fmt: skip
_NO_VOLTAGE = re.compile(
    r"%|bpm|boolean|deg.*|\W?[cf]|k?ohms?|mm ?hg|cm ?h2o|[km]?pa|m?bar|m?g|m?l(/\w+)?|hz|m?s|lux|db"
)


def uv_per_unit(unit: str) -> float | None:
    """None if it is no known unit of voltage. MV is taken as mV: no EEG is in megavolts."""
    for garbled in _GARBLED_MU:
        unit = unit.replace(garbled, _MU)
    spelt = re.sub(r"[\s\[\]()._-]", "", unicodedata.normalize("NFKC", unit).casefold())
    found = re.fullmatch(r"(.*?)v(olts?)?", spelt)
    return _UV_PER_PREFIX.get(found[1]) if found else None


def is_no_voltage(unit: str) -> bool:
    """True for a known unit of something else, and false for a blank or an unknown one."""
    return bool(_NO_VOLTAGE.fullmatch(unit.strip().casefold()))


def parse_unit(value: object) -> str:
    """Checks the value of --unit."""
    if given_uv_per_unit(str(value)) is None:
        raise ValueError("give nV, uV, mV or V, or the size of one count, as in 0.195uV")
    return str(value)


def given_uv_per_unit(unit: str | None) -> float | None:
    """As `uv_per_unit`, after an optional factor."""
    found = re.fullmatch(r"\s*(\d{0,9}\.?\d{1,12}(?:e-?\d\d?)?)?\s*(\D+)", unit or "")
    scale = uv_per_unit(found[2]) if found else None
    return (scale * float(found[1] or 1) or None) if found and scale else None

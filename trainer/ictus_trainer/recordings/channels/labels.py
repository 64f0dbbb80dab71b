"""What a channel's label means: which electrodes it lies between."""

import functools
import re
from dataclasses import dataclass

OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_SCALP = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O)(Z|[1-9]|10)|[NI]Z|0[12]")
_REFERENCE = re.compile(r"REF\d?|LE|AR|AVG?|AVE|CAR|COM|COMMON")
_TYPE = re.compile(r"^(S?EEG|IEEG|ECOG|POL|RAW)[\s_:.-]+(?=\S)")


@dataclass(frozen=True)
class Derivation:
    """The voltage from one electrode to another or, if there is no other, to a common reference."""

    electrode: str
    other: str = ""
    reference: str = ""

    @property
    def name(self) -> str:
        return f"{self.electrode}-{self.other}" if self.other else self.electrode

    @property
    def is_scalp(self) -> bool:
        return bool(_SCALP.fullmatch(self.electrode))


@functools.lru_cache(maxsize=1 << 12)
def parse_label(label: str, on_scalp: bool) -> Derivation:
    """Only `on_scalp` is T3 the old name of T7. Inside a brain it is a strip's third contact."""
    parts = [
        _TYPE.sub("", part.strip()).strip(" .")
        for part in re.split("[-\u2010-\u2013\u2212]", _TYPE.sub("", label.upper().strip()))
    ]
    if len(parts) == 3 and parts[2].isdecimal() and _SCALP.fullmatch(parts[0]):
        parts.pop()  # MNE numbers duplicates so
    if on_scalp and (len(parts) == 1 or _SCALP.fullmatch(parts[0])):
        parts = [OLD_NAMES.get(part, part) for part in parts]
    if len(parts) > 1 and _REFERENCE.fullmatch(parts[-1]):
        return Derivation("-".join(parts[:-1]), reference=parts[-1])
    if len(parts) == 2 and _are_electrodes(*parts):
        return Derivation(*parts)
    return Derivation("-".join(parts))


def _are_electrodes(first: str, second: str) -> bool:
    """LA-1, LA1-2 and L-HIP1 are names as a whole. Nothing may be derived from their halves."""
    if _SCALP.fullmatch(first):
        return bool(second) and (not second.isdecimal() or second in OLD_NAMES)
    return bool(re.search(r"\D\d", first) and re.search(r"[A-Z]", second))

"""What a channel's label means: which electrodes it lies between, and whether it is EEG."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ictus_trainer.recordings.recording import MAX_RATE_HZ, MIN_RATE_HZ, Channel

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_SCALP = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O)(Z|[1-9]|10)|[NI]Z|0[12]")
_REFERENCE = re.compile(r"REF\d?|LE|AR|AVG?|AVE|CAR|COM|COMMON")
_TYPE = re.compile(r"^(S?EEG|IEEG|ECOG|POL)[\s_:-]+(?=\S)")
# Short names count only when bare: HR1, LOC2 and TEMP3 are also contacts inside a brain.
_NOT_EEG = re.compile(
    r".*(ECG|EKG|EOG|EMG|SPO2|SAO2|PLET|TRIG|PHOTIC|MARKER|EVENT|ANNOT|STATUS|PULSE|RESP).*"
    r"|(EXG|DC|GSR|AUX|ERGO|SNORE|FLOW|AIRFLOW|THORAX|ABDOMEN|CHEST|REF)([\s\d_-].*)?"
    r"|(HR|MK|LOC|ROC|TEMP|VNS|CHIN|IBI|BURSTS|SUPPR|STI|LABEL|CLASS|SEIZURE)([\s-].*)?"
)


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


def parse_label(label: str, on_scalp: bool) -> Derivation:
    """Only `on_scalp` is T3 the old name of T7. Inside a brain it is a strip's third contact."""
    parts = [
        _TYPE.sub("", part.strip()).strip(" .")
        for part in re.split("[-\u2010-\u2013\u2212]", _TYPE.sub("", label.upper().strip()))
    ]
    if len(parts) == 3 and parts[2].isdecimal() and _SCALP.fullmatch(parts[0]):
        parts.pop()  # MNE numbers duplicates so
    if on_scalp and (len(parts) == 1 or _SCALP.fullmatch(parts[0])):
        parts = [_OLD_NAMES.get(part, part) for part in parts]
    if len(parts) > 1 and _REFERENCE.fullmatch(parts[-1]):
        return Derivation("-".join(parts[:-1]), reference=parts[-1])
    if len(parts) == 2 and _are_electrodes(*parts):
        return Derivation(*parts)
    return Derivation("-".join(parts))


def _are_electrodes(first: str, second: str) -> bool:
    """LA-1, LA1-2 and L-HIP1 are names as a whole. Nothing may be derived from their halves."""
    if _SCALP.fullmatch(first):
        return bool(second) and (not second.isdecimal() or second in _OLD_NAMES)
    return bool(re.search(r"\D\d", first) and re.search(r"[A-Z]", second))


def is_scalp_montage(labels: Sequence[str]) -> bool:
    parsed = [
        parse_label(label, False) for label in labels if not _NOT_EEG.fullmatch(label.upper())
    ]
    parsed = [each for each in parsed if re.search(r"\w", each.name)]
    names = {name for each in parsed for name in (each.electrode, each.other)}
    has_both_names = any({old, new} <= names for old, new in _OLD_NAMES.items())
    is_strip = {"T1", "T2", "T3"} <= names and "F7" not in names
    return 2 * sum(each.is_scalp for each in parsed) >= len(parsed) and not (
        has_both_names or is_strip
    )


def why_left_out(channel: Channel, on_scalp: bool) -> str:
    """Why it is not used unless asked for. Empty for EEG."""
    name = parse_label(channel.label, on_scalp).name
    if not re.search(r"\w", name) or re.fullmatch(r"[-.]+\d+", channel.label):
        return "it is a dummy"
    if channel.flaw or channel.not_eeg:
        return channel.flaw or channel.not_eeg
    if _NOT_EEG.fullmatch(name) or _NOT_EEG.fullmatch(channel.label.upper()):
        return "it is not EEG"
    if on_scalp and re.fullmatch(r"\d+|[A-Z]", name):
        return "it names no electrode"
    if not MIN_RATE_HZ <= channel.rate_hz <= MAX_RATE_HZ:
        return f"its rate is outside {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
    return ""

"""Which channels are EEG. Where some names show what the EEG is, the others must show it too."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from ictus_trainer.recordings.channels.labels import OLD_NAMES, parse_label
from ictus_trainer.recordings.recording import MAX_RATE_HZ, MIN_RATE_HZ, Channel

# Short names count only when bare: HR1, ACC2 and TEMP3 are also contacts inside a brain.
_NOT_EEG = re.compile(
    r".*(ECG|EKG|EOG|EMG|SPO2|SAO2|PLET|TRIG|PHOTIC|MARKER|EVENT|ANNOT|STATUS|PULSE|RESP).*"
    r"|(DC|GSR|AUX|ERGO|SNORE|FLOW|AIRFLOW|THORAX|ABDOMEN|CHEST|REF)([\s\d_-].*)?"
    r"|(HR|MK|LOC|ROC|TEMP|VNS|CHIN|IBI|BURSTS|SUPPR|STI|LABEL|CLASS|SEIZURE)([\s-].*)?"
    r"|.*(COUNTER|TIME.?STAMP|BATTERY|GYRO|ACCEL|MAGNETO|QUATERN|MOTION|QUALITY|IMPEDANCE).*"
    r"|.*(INTERPOLATED|INDEX|PACKET|PACKAGE|SEQUENCE|DELTA|THETA|ALPHA|BETA|GAMMA|POWER).*"
    r"|(.*[\s_.])?((RAW)?CQ|EQ|HSI|POW|PPG|IMU|SYNC)([\s_.].*)?|(ACC|GYR|MAG)[\s_.-]?[XYZ]|\$\w+"
)
_FINE_SITE = r"(FP|AF[PF]?|F[CFT]{0,2}|[CT]{1,2}P{0,2}|P{1,2}O{0,2}|OI?)(Z|\d{1,2}H?)|[AM][12]"
_SAYS_EEG = re.compile(r"(?<![A-Z])(S?EEG|IEEG|ECOG|LFP)(?![A-Z])")
_PLACE = re.compile(
    r".*(LEFT|RIGHT|\bEAR|BTE|CROSS|MASTOID|SPH|FRONT|TEMPOR|PARIET|OCCIP|CENTR|CORT|HIPP|AMYG).*"
)
_CONTACT = re.compile(r"[^\W\d][\w']*?[ -]?\d+(-[\w']*\d+)?")
_SPARE = re.compile(r"(ANALOG|DIGITAL|OTHER)(?![A-Z]).*")


class _Kind(Enum):
    OTHER_SIGNAL = auto()
    ELECTRODE = auto()
    """Of the 10-10 system."""
    DECLARED = auto()
    """Its label or a sidecar says EEG."""
    CONTACT = auto()
    """Named like one inside a brain, or after a place on the head."""
    EXG = auto()
    """The EEG of some amplifiers, and the spare inputs of others."""
    UNKNOWN = auto()
    SPARE = auto()


def _kind(channel: Channel) -> _Kind:
    label, parsed = channel.label.upper(), parse_label(channel.label, False)
    if _NOT_EEG.fullmatch(parsed.name) or _NOT_EEG.fullmatch(label):
        return _Kind.OTHER_SIGNAL
    if parsed.is_scalp:
        return _Kind.ELECTRODE
    if channel.is_declared_eeg or _SAYS_EEG.search(label):
        return _Kind.DECLARED
    if re.fullmatch(r"EXG([\s\d_-].*)?", parsed.name):
        return _Kind.EXG
    if _SPARE.fullmatch(parsed.name):
        return _Kind.SPARE
    is_site = any(re.fullmatch(_FINE_SITE, word) for word in re.findall(r"[A-Z\d]+", parsed.name))
    is_contact = is_site or _CONTACT.fullmatch(parsed.name) or _PLACE.fullmatch(parsed.name)
    return _Kind.CONTACT if is_contact else _Kind.UNKNOWN


def is_scalp_montage(channels: Sequence[Channel]) -> bool:
    kinds = (_Kind.ELECTRODE, _Kind.DECLARED, _Kind.CONTACT)
    parsed = [parse_label(each.label, False) for each in channels if _kind(each) in kinds]
    names = {name for each in parsed for name in (each.electrode, each.other)}
    has_both_names = any({old, new} <= names for old, new in OLD_NAMES.items())
    is_strip = {"T1", "T2", "T3"} <= names and "F7" not in names
    on_scalp = sum(each.is_scalp for each in parsed)
    return 2 * on_scalp >= max(1, len(parsed)) and not (has_both_names or is_strip)


def why_left_out(channels: Sequence[Channel], on_scalp: bool) -> list[str]:
    """Why each is not used unless asked for. Empty for EEG."""
    kinds = [_kind(channel) for channel in channels]
    present = {kind for kind, each in zip(kinds, channels, strict=True) if not _own_reason(each)}
    is_known = on_scalp or _Kind.DECLARED in present
    has_exg_alone = _Kind.EXG in present and not is_known and not present & {_Kind.CONTACT}
    outranked = {
        _Kind.OTHER_SIGNAL: "it is not EEG",
        _Kind.EXG: "" if has_exg_alone else "it is not EEG",
        _Kind.UNKNOWN: "it names no electrode" * (is_known or has_exg_alone),
        _Kind.SPARE: "it is a spare input" * bool(present - {_Kind.SPARE, _Kind.OTHER_SIGNAL}),
    }
    return [
        _own_reason(channel) or outranked.get(kind) or _other_reason(channel, on_scalp)
        for channel, kind in zip(channels, kinds, strict=True)
    ]


def _own_reason(channel: Channel) -> str:
    name = parse_label(channel.label, False).name
    if not re.search(r"\w", name) or re.fullmatch(r"[-.]+\d+", channel.label):
        return "it is a dummy"
    return channel.flaw or channel.not_eeg


def _other_reason(channel: Channel, on_scalp: bool) -> str:
    if on_scalp and re.fullmatch(r"\d+|[A-Z]", parse_label(channel.label, True).name):
        return "it names no electrode"
    is_usable = MIN_RATE_HZ <= channel.rate_hz <= MAX_RATE_HZ
    return "" if is_usable else f"its rate is outside {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"

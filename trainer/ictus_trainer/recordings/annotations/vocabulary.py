"""What a label means. It is read as whole words in clauses, and never by a part of a word."""

import functools
import re
from collections.abc import Iterator, Sequence
from enum import IntEnum


class Meaning(IntEnum):
    """Of several in one label, the highest counts: "seizure, then post-ictal slowing" is one."""

    UNKNOWN = 0
    OTHER = 1
    DENIED = 2
    AUTOMATIC = 3
    """Another detector's guess."""
    UNCLEAR = 4
    HEDGED = 5
    SEIZURE = 6


def _any_of(*groups: str) -> re.Pattern[str]:
    return re.compile("|".join(word for group in groups for word in group.split()))


_NOUN = _any_of(
    r"seiz(ures?|ing|ed)? szs? (fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz f?[gb]tcs? convulsions?",
    r"(krampf)?anf[aä]ll[es]? crises? crisi epilepticus",
)
_ADJECTIVE = _any_of(r"ictal a?tonic (myo|hemi|tonic)?clonic absences? spasms? convulsive crisis")
"""These also describe other things, so every word beside them must be known."""
_TYPE_ALONE = re.compile(
    r"(focal|partial|generali[sz]ed|subclinical|electrographic)( (\w*aware\w*|impaired.*))?"
    r"|fi?a|f btc"
)
START = _any_of("start(s|ed)? onset ons begins? beginn(ing)? began anfang d[eé]but")
END = _any_of("end(s|ed|e)? stop(s|ped)? offset off fin over")
_QUALIFIER = _any_of(
    START.pattern,
    END.pattern,
    r"\d+ [a-z] an the un[ae]? de ein(er)? eeg e?cog pb ia ua nm um uo foc gen btc",
    r"focal fokal\w* partial generali[sz]\w+ (sub|electro)?clinical electrographic secondar\w+",
    r"simple complex a?typical epilep\w+ infantile neonatal febrile nocturnal gelastic status",
    r"(hyper)?motor hyperkinetic \w*aware\w* impaired unknown unclassified non grand petit mal",
    r"left right (bi|uni)lateral lt rt \w*(front|tempor|pariet|occipit|centr|hippocamp)\w*",
    r"hemispher\w+ lobe arm leg face activity events? episodes? patterns? discharges? rhythm\w*",
    r"type cluster period phase state segment jerk\w* movements? posturing brief short long",
    r"definite confirmed observed seen noted recorded marked witnessed spontaneous induced",
    r"first second third min(utes?)? sec(onds?)? yes true evidence any further more or",
)
_CONNECTIVE = _any_of(
    "with without in into from during of at on by to and after while no lasting followed",
    "involving arising spreading evolving mit ohne avec con",
)
_NEGATION = _any_of("no not without never none nor denies negative false nein kein(e[nr]?)? nicht")
_PREFIX = _any_of("non pre post inter peri anti pseudo")
_HEDGE = _any_of(
    r"\? poss(ibl[ey])? prob(abl[ey])? suspect(ed)? suspicio\w+ query maybe (un)?likely like vs",
    "versus questionable uncertain unclear unsure unconfirmed doubtful equivocal concern(ing)?",
    "rule button verdacht fraglich(er)?",
)
_MENTION = _any_of("before after since prior following during between history awaiting prevent")
_ABOUT_SEIZURES = _any_of(
    r"fre[ei] freedom medications? medicines? meds? drugs? therapy treatment prophylaxis given mg",
    r"\w+(zepam|zolam|barbital|toin|racetam) precautions? protocol pads watch monitoring history",
    "disorder diary log risk threshold zone focus processed processing review search count",
    "burden water saline emg rem spect injection",
)
_AUTOMATIC = _any_of("detections? detector probability auto(matic|mated)? alarm alert prediction")
_NOT_EPILEPTIC = re.compile(
    r"\b(no[nt] epileptic|psychogenic|dissociative|pnes|nesz|ruled out|excluded)\b"
    r"|\bfalse (alarm|positive)|\bfunctional seiz"
)
VIGILANCE = _any_of(r"a?sleep\w* a?wake\w* drows\w+ n?rem")
ORDINARY = _any_of(
    r"bckg background impd impedance arti?e?facts? normal baseline bad boundary blinks? eyes?",
    r"chew\w* photic hyperventilation stim(ulus|ulation)? calibration recording warning",
)
_SPELT_OUT = {
    r"\bw/o\b": "without",
    r"\br/o\b": "rule out",
    r"\b(h/o|s/p)\b": "after",
    r"\babsence of\b": "no",
    r"\bn/a\b": "",
    r"\bno\.? ?(?=\d)": "",
    r"\b(non|pre|post|inter|peri|anti|pseudo)(?=seiz|sz|ictal|epilep|convuls)": r"\1 ",
    r"(seizure|anfalls?|\bsz)(?=start|stop|on|off|end|begin|fre)": r"\1 ",
}
_CLAUSE_END = re.compile(r"[,;:()\[\]{}/|+=!\n]|\. |\s-+\s|\b(?:then|but)\b|(?<=\w\?)")


def clauses(label: str) -> list[list[str]]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", label).casefold()
    for pattern, plain in _SPELT_OUT.items():
        text = re.sub(pattern, plain, text)
    found = (re.findall(r"[^\W\d]+|\d+|\?", part) for part in _CLAUSE_END.split(text))
    return [clause for clause in found if clause]


def words(label: str) -> list[str]:
    return [word for clause in clauses(label) for word in clause]


def has(kind: re.Pattern[str], some: Sequence[str]) -> bool:
    return any(map(kind.fullmatch, some))


@functools.lru_cache(maxsize=1 << 12)
def meaning(label: str, pattern: str | None = None) -> Meaning:
    """A pattern from --seizure-label leaves no doubt."""
    if pattern is not None:
        return Meaning.SEIZURE if re.search(pattern, label, re.IGNORECASE) else Meaning.OTHER
    parts, every = clauses(label), words(label)
    if _NOT_EPILEPTIC.search(" ".join(every)):
        return Meaning.DENIED
    if _TYPE_ALONE.fullmatch(" ".join(every)):
        return Meaning.SEIZURE
    is_ordinary = has(ORDINARY, every) or has(VIGILANCE, every) or label.lower() == "n/a"
    found = max((each for part in parts for each in _mentions(part)), default=Meaning(is_ordinary))
    if found < Meaning.UNCLEAR:
        return found
    # A clause of one word answers the others: "seizure? no", "seizure (possible)".
    verdicts = [part[0] for part in parts if len(part) == 1]
    if has(_NEGATION, verdicts):
        return Meaning.DENIED
    if has(_AUTOMATIC, verdicts) or (label.startswith("@") and "detected" in every):
        return Meaning.AUTOMATIC
    is_artifact = any(word.startswith("arti") for word in verdicts)
    return Meaning.HEDGED if has(_HEDGE, verdicts) or is_artifact else found


def _mentions(clause: list[str]) -> Iterator[Meaning]:
    kind = _NOUN if has(_NOUN, clause) else _ADJECTIVE
    for place, word in enumerate(clause):
        if kind.fullmatch(word):
            yield _in_context(clause[:place], clause[place + 1 :], kind is _NOUN)
        elif "seiz" in word:
            yield Meaning.UNCLEAR


def _in_context(before: list[str], rest: list[str], is_noun: bool) -> Meaning:
    ends = [place for place, word in enumerate(rest) if _CONNECTIVE.fullmatch(word)]
    after = rest[: min(ends, default=None)]
    if has(_PREFIX, before[-1:]) or has(_ABOUT_SEIZURES, after):
        return Meaning.OTHER
    if negations := [place for place, word in enumerate(before) if _NEGATION.fullmatch(word)]:
        between = [word for word in before[negations[-1] + 1 :] if word != "of"]
        return Meaning.DENIED if _are_known(between) else Meaning.UNCLEAR
    if has(_NEGATION, rest[-1:]):
        return Meaning.DENIED
    if has(_HEDGE, before + after) or has(_NEGATION, after):
        return Meaning.HEDGED
    if has(_AUTOMATIC, before + after):
        return Meaning.AUTOMATIC
    if has(_MENTION, before) or has(_ABOUT_SEIZURES, before):
        return Meaning.OTHER
    is_plain = _are_known(after[:1] if is_noun else before + after) and "for" not in before
    return Meaning.SEIZURE if is_plain else Meaning.UNCLEAR


def _are_known(some: Sequence[str]) -> bool:
    kinds = _QUALIFIER, _NOUN, _ADJECTIVE, VIGILANCE
    return all(any(kind.fullmatch(word) for kind in kinds) for word in some)

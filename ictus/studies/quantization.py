"""What the converter and each bit width cost, against a pipeline that is all floating point."""

import shlex
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ictus.studies import quantization_text as text
from ictus.studies.bench import CRITERION, Bench
from ictus.studies.converter import Scale, fewest_bits
from ictus.studies.study import COST, Request, Row, Study, tally_columns
from ictus.studies.width_sweep import NOISE, Changes, WidthSweep
from ictus_trainer.base.errors import IctusError, IctusWarning
from ictus_trainer.base.options import as_flag
from ictus_trainer.base.progress import with_progress
from ictus_trainer.detectors import detector_class, detector_names, resolve_settings
from ictus_trainer.evaluation.float_pipeline import has_float_pipeline
from ictus_trainer.learning.scoring import Tally
from ictus_trainer.settings import Settings

BITS = {
    "adc_bits": (6, 8, 10, 12, 14, 16),
    "tap_bits": (4, 6, 8, 12, 16),
    "feature_bits": (2, 3, 4, 6, 8, 12),
    "vector_bits": (2, 3, 4, 6, 8, 12),
    "coefficient_bits": (4, 6, 8, 12, 16),
    "exp_bits": (0, 1, 3, 5, 8),
}
NOISES_UV = (1, 3, 10, 30, 100)
_RBF_ONLY = ("vector_bits", "exp_bits")
_COLUMNS = (
    "width bits agreement score_error_rms score_error_max seizures found false_alarms "
    "background_hours latency_mean_s latency_median_s flash_bytes loses_nothing refused flags "
    "ram_bytes instructions_per_s range_uv step_uv noise_uv rate_hz clipped_share clipping_db "
    "rounding_db sample_error_db feature_error_db score_error_db own_error_db front group setting"
)
_OWN_ERROR = {"tap_bits": "feature_error_db"} | dict.fromkeys(
    ("adc_bits", "range_uv", NOISE, "converter"), "sample_error_db"
)
_WORTH_DB, _WORTH_SHARE = 1.0, 0.03
"""A point joins the front only if it is this much more accurate, or this much quicker."""


def run(request: Request) -> Study:
    settings = request.settings
    _require_float_pipeline(settings.detector)
    sweeps = [
        sweep for split in request.splits() if (sweep := WidthSweep.of(split, settings)).unswept
    ]
    unswept = [trial for sweep in sweeps for trial in sweep.unswept]
    request.require(unswept)
    widths = _own_widths(settings, all(sweep.settings.svm.kernel == "linear" for sweep in sweeps))
    # That a coarse setting blinds the detector is a result, and no fault of the recordings.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(not monitored|resampled)", IctusWarning)
        return _sweep(request, sweeps, widths)


def _sweep(request: Request, sweeps: Sequence[WidthSweep], widths: dict[str, int]) -> Study:
    settings, sampling = request.settings, sweeps[0].examples.sampling
    given = {"uv_per_count": sampling.nanovolts_per_count / 1000, "rate": sampling.rate_hz}
    bench = Bench(sweeps, widths | given)
    # A converter that --adc describes is what it is.
    free = [name for name in widths if name != "adc_bits" or not sampling.adc]
    tried: list[tuple[str, Changes]] = [("unswept", {})]
    tried += [(name, {name: bits}) for name in free for bits in sorted({*BITS[name], widths[name]})]
    swept = [_row(bench, settings, *each) for each in with_progress(tried, "Widths", len(tried))]

    converter: Changes = {} if sampling.adc else vars(_choose_converter(bench, swept, tried))
    tried += _until_worse(bench, NOISE, ({NOISE: noise_uv} for noise_uv in NOISES_UV))
    others = {name: bits for name, bits in widths.items() if name != "adc_bits"}
    narrowest = smallest_widths(swept, others, lambda each: bench.holds({**converter, **each}))
    chosen = {**converter, **narrowest}
    rates_hz = [sampling.rate_hz / n for n in (2, 4) if not sampling.adc]
    tried += [
        ("rate_hz", {**chosen, "rate": rate_hz})
        for rate_hz in rates_hz
        if _has_same_bands(settings, sweeps[0], rate_hz)
    ]
    tried.append(("smallest", chosen))

    tried.sort(key=lambda each: text.ORDER.index(each[0]))
    rows = [_row(bench, settings, *each) for each in tried]
    costs = bench.costs([changes for _, changes in tried], request.cost)
    for row, cost in zip(rows, costs, strict=True):
        row |= {name: cost[name] for name in COST if cost and not row["refused"]}
    front = _front(rows)
    findings = {
        "float": tally_columns(Tally.of(bench.comparison.exact)),
        "criterion": CRITERION,
        "smallest": {**chosen, "flags": rows[-1]["flags"]},
        "front": [
            {name: row[name] for name in ("setting", "score_error_db", *COST, "flags")}
            for row in front
        ],
        "command": shlex.join(
            ["ictus", "train", *request.inputs, "-o", "model.json", *rows[-1]["flags"]]
        ),
    }
    return text.study(rows, findings, front, costs[0])


def _choose_converter(
    bench: Bench, swept: Sequence[Row], tried: list[tuple[str, Changes]]
) -> Scale:
    """Narrows the range at full resolution, which only clips, and then joins it with the step."""
    own = bench.scale({})
    whole = sum(not bench.errors(scale)[1] for scale in own.narrower())
    series = own.narrower()[max(0, whole - 1) :]  # from the last that clips nothing
    narrower = _until_worse(bench, "range_uv", ({"uv_per_count": s.uv_per_count} for s in series))
    tried += [("range_uv", {}), *narrower]
    ranges = [own, *(bench.scale(changes) for _, changes in narrower if bench.holds(changes))]
    # An alarm on the edge of a decision can slip at a fine step too, so one loss ends no search.
    steps = (row for row in swept if row["width"] == "adc_bits" and row["loses_nothing"])
    bits = {"adc_bits": min(row["bits"] for row in steps)}
    joint: list[Scale] = []

    def holds(scale: Scale) -> bool:
        joint.append(scale)
        return bench.holds(vars(scale))

    best = fewest_bits(ranges, bench.scale(bits).step_uv, holds)
    tried += [
        ("converter", vars(s)) for s in sorted(joint, key=lambda s: (-s.range_uv, s.adc_bits))
    ]
    return min(best, bench.scale(bits), key=lambda scale: (scale.adc_bits, -scale.range_uv))


def _until_worse(bench: Bench, name: str, series: Iterable[Changes]) -> list[tuple[str, Changes]]:
    tried = []
    for changes in series:
        tried.append((name, changes))
        if not bench.holds(changes):
            break
    return tried


def _has_same_bands(settings: Settings, sweep: WidthSweep, rate_hz: float) -> bool:
    try:
        bank = detector_class(settings.detector).design_front_end(settings, rate_hz)
    except (IctusError, ValueError):
        return False
    own = sweep.examples.front_end.feature_names(sweep.examples.sampling.rate_hz)
    return bool(bank.feature_names(rate_hz) == own)


def _row(bench: Bench, settings: Settings, width: str, changes: Changes) -> Row:
    row = dict.fromkeys(_COLUMNS.split()) | bench.measured(changes)
    flags = train_flags(settings, {name: changes[name] for name in changes if name != NOISE})
    if "rate" in changes and settings.input.rate:
        flags += as_flag("file_rate", settings.input.rate)
    swept = "adc_bits" if width == "converter" else width
    row |= {
        "width": width,
        "bits": None if width == NOISE else changes.get(swept),
        "flags": flags,
        "noise_uv": changes.get(NOISE, 0),
        "rate_hz": {**bench.own, **changes}["rate"],
        "own_error_db": row[_OWN_ERROR[width]] if width in _OWN_ERROR else None,
    }
    return row | text.titles(row)


def _front(rows: Sequence[Row]) -> list[Row]:
    """From the least flash up, the settings that no smaller one matches. It numbers them."""
    front: list[Row] = []
    known = [row for row in rows if None not in (row["flash_bytes"], row["score_error_db"])]
    for row in sorted(known, key=lambda row: (row["flash_bytes"], row["score_error_db"])):
        is_matched = any(
            kept["score_error_db"] < row["score_error_db"] + _WORTH_DB
            and (kept["instructions_per_s"] or 0) * (1 - _WORTH_SHARE)
            <= (row["instructions_per_s"] or 0)
            and kept["loses_nothing"] >= row["loses_nothing"]
            for kept in front
        )
        if row["width"] == "smallest" or (not is_matched and row["width"] != NOISE):
            front.append(row)
            row["front"] = len(front)
    return front


def smallest_widths(
    swept: Sequence[Row], own: Mapping[str, int], holds: Callable[[dict[str, int]], bool]
) -> dict[str, int]:
    """Narrows each width until its first loss, then widens the worst until all hold together."""
    by_width: dict[str, list[Row]] = {name: [] for name in own}
    for name, series in by_width.items():
        for row in reversed([r for r in swept if r["width"] == name and r["bits"] <= own[name]]):
            if not row["loses_nothing"]:
                break
            series.append(row)
    # At the top of every series is the unswept setting, which holds by definition.
    while not holds(widths := {name: series[-1]["bits"] for name, series in by_width.items()}):
        narrowed = (series for series in by_width.values() if len(series) > 1)
        max(narrowed, key=lambda series: series[-1]["score_error_rms"]).pop()
    return widths


def train_flags(settings: Settings, changes: Mapping[str, Any]) -> list[str]:
    """The changes, after whatever the user chose that `train` would not assume."""
    given, plain = settings.flat, Settings().flat
    sources = ("detector", "preset", "max_false_alarms")  # these change other defaults
    chosen = {name: given[name] for name in sources if given[name] != plain[name]}
    assumed = resolve_settings(chosen).flat
    chosen |= {name: value for name, value in given.items() if value != assumed[name]}
    return [word for name, value in {**chosen, **changes}.items() for word in as_flag(name, value)]


def _own_widths(settings: Settings, is_linear: bool) -> dict[str, int]:
    own = settings.flat | {"feature_bits": settings.widths.feature_bits or (12 if is_linear else 8)}
    return {name: own[name] for name in BITS if not (is_linear and name in _RBF_ONLY)}


def _require_float_pipeline(detector: str) -> None:
    if not has_float_pipeline(detector_class(detector)):
        able = [name for name in detector_names() if has_float_pipeline(detector_class(name))]
        raise IctusError(
            f"The {detector} detector has no float pipeline to compare with: that needs one SVM "
            f"on the filter bank. Choose --detector from {', '.join(able)}."
        )

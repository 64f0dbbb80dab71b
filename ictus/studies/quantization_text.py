"""The quantisation study in words, tables and figures."""

from collections.abc import Sequence
from typing import Any

from ictus.reports.summaries import cost_note
from ictus.studies.bench import CRITERION
from ictus.studies.columns import is_worse
from ictus.studies.converter import Scale
from ictus.studies.study import COST, DETECTION, FEW_FOLDS_NOTE, Plot, Row, Study
from ictus.studies.verdicts import how_little, outcome

_WIDTHS = {
    "tap_bits": "Filter taps",
    "feature_bits": "Features",
    "vector_bits": "Support vectors",
    "coefficient_bits": "Coefficients",
    "exp_bits": "Exponential table",
}
# The title of each group of rows, and the name of a row in it.
_TITLES = {
    "unswept": ("As given", "unswept"),
    "adc_bits": (
        "Converter: the step alone, at +-{range_uv:,.0f} uV",
        "{bits} bits, {step_uv:.3g} uV",
    ),
    "range_uv": ("Converter: the range alone", "+-{range_uv:,.0f} uV"),
    "converter": ("Converter: step and range together", "{bits} bits, +-{range_uv:,.0f} uV"),
    "noise_uv": ("Converter: input noise", "{noise_uv:g} uV rms"),
    **{name: (title, "{bits} bits") for name, title in _WIDTHS.items()},
    "rate_hz": ("The chosen point at a lower sample rate", "{rate_hz:g} Hz"),
    "smallest": ("The chosen point, run as a whole", "chosen"),
}
ORDER = list(_TITLES)
_STAGES = {
    "Converter: clipping": "clipping_db",
    "Converter: rounding": "rounding_db",
    "Filter bank and logarithm: features": "feature_error_db",
    "Classifier: score": "score_error_db",
}
_NOTES = (
    "An error in dB is its power over that of the float pipeline's signal at the same stage, so "
    "-20 dB is a tenth of the signal. It includes the errors of earlier stages. A stage's own "
    "error is that of the samples for the converter, and that of the features for the taps.",
    CRITERION,
    "Each setting keeps its fold's threshold and channels, and runs without the linear screen. "
    "Rows of the converter and the taps also keep the classifier, if it follows the background. "
    f"The chosen point is trained anew. {FEW_FOLDS_NOTE}",
    "The range suits these recordings, so leave room for the offsets and artifacts of your own "
    "electrodes. A lower rate assumes that a filter first removes all above half of it.",
    "The point was chosen on these test seizures, so confirm it on others with `ictus score`.",
)


def titles(row: Row) -> Row:
    group, setting = (each.format_map(row) for each in _TITLES[row["width"]])
    return {"group": group, "setting": setting}


def study(
    rows: list[Row], findings: dict[str, Any], front: Sequence[Row], cost: Row | None
) -> Study:
    stages = [
        (name, *(_db(row[key]) for row in (rows[0], rows[-1]))) for name, key in _STAGES.items()
    ]
    points = [
        (
            f"{row['front']}. {_name(row)}",
            _db(row["score_error_db"]),
            *(row[name] and f"{row[name]:,.0f}" for name in COST),
            "worse" if is_worse(row) else "ok",
        )
        for row in front
    ]
    stage_header = "Stage", "As given", "Chosen"
    point_header = "Setting", "Score error", "Flash (B)", "RAM (B)", "Instructions/s", "Verdict"
    tables = {
        "Error against the float pipeline, after each stage": (stage_header, stages),
        "The front of cost against accuracy": (point_header, points),
    }
    notes = [
        f"The float pipeline finds {outcome(findings['float'])}.",
        *_NOTES,
        f"{cost_note(cost)} The converter and the taps change no code and no table's size, so "
        "their rows repeat a measurement. Instructions are counted on background, in which the "
        "screen spares the RBF.",
    ]
    columns = "setting", "own_error_db", "score_error_db", *DETECTION, *COST, "loses_nothing"
    answer = _answer(rows, findings["smallest"])
    return Study("quantization", rows, notes, _plots(rows), answer, columns, findings, tables)


def _answer(rows: Sequence[Row], chosen: Row) -> list[str]:
    point, first = rows[-1], rows[0]
    widths = ", ".join(
        f"{title.lower()} {chosen[name]}" for name, title in _WIDTHS.items() if name in chosen
    )
    converter = "the converter that --adc describes"
    if "adc_bits" in chosen:
        converter = f"a converter of {Scale(chosen['adc_bits'], chosen['uv_per_count'])}"
    answer = [
        f"Nothing is lost with {converter}, and these bit widths: {widths}.",
        f"That finds {outcome(point)}, "
        f"in {point['flash_bytes']:,} bytes of flash in place of {first['flash_bytes']:,}.",
    ]
    held = {name: [r for r in rows if r["width"] == name and not is_worse(r)] for name in _TITLES}
    noise = held["noise_uv"]
    answer.append(
        f"Input noise of {noise[-1]['setting']} does no harm by itself."
        if noise
        else "Even the least input noise tried does harm."
    )
    if rates := held["rate_hz"]:
        answer.append(f"Sampling at {rates[-1]['setting']} loses nothing either.")
    elif any(row["width"] == "rate_hz" for row in rows):
        answer.append(f"Halving the rate of {first['rate_hz']:g} Hz makes detection worse.")
    return answer + how_little(point)


def _plots(rows: Sequence[Row]) -> list[Plot]:
    def width_plot(width: str, x: str, error: str, x_label: str, title: str, caption: str) -> Plot:
        y = error, "score_error_db", "found"
        return Plot(x, y, "width", title=title, caption=caption, only=[width], x_label=x_label)

    plots = [
        width_plot(
            "adc_bits",
            "step_uv",
            "rounding_db",
            "Step (uV)",
            "Rounding",
            "The step grows while the range stays wide.",
        ),
        width_plot(
            "range_uv",
            "range_uv",
            "clipping_db",
            "Range (+-uV)",
            "Clipping",
            "The range shrinks while the step stays fine. "
            "The first panel has no point where nothing clips.",
        ),
        width_plot(
            "noise_uv",
            "noise_uv",
            "own_error_db",
            "Noise (uV rms)",
            "Input noise",
            "White noise is added at the converter. The own error is that of the samples.",
        ),
        Plot(
            "bits",
            ("score_error_db", "flash_bytes"),
            "width",
            title="Bit widths",
            caption="Each is narrowed while the others stay as given.",
            only=[*_WIDTHS],
        ),
        Plot(
            "flash_bytes",
            ["score_error_db"],
            title="Cost against accuracy",
            caption="Each point is one setting, and lower left is better. "
            "The numbered ones form the front below.",
            kind="front",
        ),
    ]
    return [
        plot for plot in plots if not plot.only or any(row["width"] in plot.only for row in rows)
    ]


def _name(row: Row) -> str:
    short = {"unswept": "As given", "smallest": "Chosen", "rate_hz": f"Chosen, at {row['setting']}"}
    return short.get(row["width"]) or f"{row['group'].partition(':')[0]}: {row['setting']}"


def _db(value: float | None) -> str:
    return "none" if value is None else f"{value:z.0f} dB"

"""Detection against the number of channels, and what they cost."""

from collections import Counter

from ictus.reports.device_cost import device_cost, largest_model
from ictus.reports.summaries import cost_note
from ictus.studies.study import (
    COST,
    COUNTS,
    DETECTION,
    FEW_FOLDS_NOTE,
    Plot,
    Request,
    Row,
    Study,
    detection_columns,
)
from ictus.studies.verdicts import fewest_sufficient, how_little, outcome
from ictus_trainer.base.phrases import count
from ictus_trainer.evaluation.cross_validation import Trial, cross_validate

_MOST_NAMED = 4


def run(request: Request) -> Study:
    settings, most = request.settings, 0
    trials: dict[int, list[Trial]] = {limit: [] for limit in (*COUNTS, 1024)}
    for split in request.splits():
        available = len(split.examples.sampling.channels)
        available = min(available, settings.budget.max_channels or available)
        most, done = max(most, available), {}
        # A patient with fewer channels than a row allows takes part with all of them.
        for limit in trials:
            if (kept := min(limit, available)) not in done:
                done[kept] = cross_validate(split, settings.but(max_channels=kept))
            trials[limit] += done[kept]
    request.require(trials[1])

    rows = []
    for limit, some in {min(limit, most): some for limit, some in trials.items()}.items():
        cost = device_cost(largest_model(some), request.cost.target, request.cost.compiler)
        chosen = Counter(name for trial in some for name in trial.model.sampling.channels)
        rows.append(
            {
                "channels": limit,
                **detection_columns(some),
                **{name: (cost or {}).get(name) for name in COST},
                "most_chosen": [name for name, _ in chosen.most_common(min(limit, _MOST_NAMED))],
            }
        )
    notes = [
        "As well means as many seizures, no more false alarms, and at most 1 s more mean latency.",
        "Each fold chooses its channels from its own training recordings. The table names up to "
        f"{_MOST_NAMED} of those chosen most often.",
        FEW_FOLDS_NOTE,
        cost_note(cost),
    ]
    caption = "The same seizures are tested at each count."
    plots = [Plot("channels", DETECTION, title="Detection", caption=caption)]
    if cost:
        plots.append(Plot("channels", COST, title="Cost", caption=cost_note(cost)))
    columns = "channels", *DETECTION, *COST, "most_chosen"
    return Study("channels", rows, notes, plots, answer(rows), columns)


def answer(rows: list[Row]) -> list[str]:
    fewest, doubts = fewest_sufficient(rows, "channels", "channels")
    return [
        f"The detector needs {fewest['channels']} of the {count(rows[-1]['channels'], 'channel')} "
        f"to do as well as with all: it then finds {outcome(fewest)}.",
        *doubts,
        f"The folds most often chose {', '.join(fewest['most_chosen'])}.",
        *how_little(fewest),
    ]

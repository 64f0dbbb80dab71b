"""Detection against the number of channels, and what they cost."""

from collections import Counter

from ictus.device_cost import device_cost, largest_model
from ictus.studies.study import COUNTS, Plot, Request, Study, detection_columns
from ictus.summaries import cost_note
from ictus_trainer.evaluation.cross_validation import Trial, cross_validate

_MOST_NAMED = 4


def run(request: Request) -> Study:
    settings, most = request.settings, 0
    trials: dict[int, list[Trial]] = {count: [] for count in (*COUNTS, 1024)}
    for split in request.splits():
        available = len(split.examples.sampling.channels)
        available = min(available, settings.budget.max_channels or available)
        most, done = max(most, available), {}
        # A patient with fewer channels than a row allows takes part with all of them.
        for count in trials:
            if (kept := min(count, available)) not in done:
                done[kept] = cross_validate(split, settings.but(max_channels=kept))
            trials[count] += done[kept]
    request.require(trials[1])

    rows = []
    for count, some in {min(count, most): some for count, some in trials.items()}.items():
        cost = device_cost(largest_model(some), request.cost.target, request.cost.compiler)
        chosen = Counter(name for trial in some for name in trial.model.sampling.channels)
        rows.append(
            {
                "channels": count,
                **detection_columns(some),
                **{
                    n: (cost or {}).get(n)
                    for n in ("flash_bytes", "ram_bytes", "instructions_per_s")
                },
                "most_chosen": [name for name, _ in chosen.most_common(min(count, _MOST_NAMED))],
            }
        )
    notes = ["Each fold chooses its channels from its own training recordings.", cost_note(cost)]
    plot = Plot("channels", ("found", "false_alarms", "latency_mean_s", "instructions_per_s"))
    return Study("channels", rows, notes, plot)

"""What other thresholds would have made of the same held-out scores."""

from collections.abc import Mapping, Sequence

from matplotlib.ticker import MaxNLocator

from ictus.reports.drawing import BLUE, GREY, RED, new_figure, png
from ictus.reports.summaries import Summary
from ictus_trainer.evaluation.cross_validation import Trial
from ictus_trainer.learning.scoring import Tally

SHIFTS = (-0.8, -0.6, -0.4, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8)


def sweep(trials: Sequence[Trial]) -> dict[float, Summary]:
    """The results with every fold's own threshold moved by each of the shifts."""
    return {shift: _tally(trials, shift).to_dict() for shift in SHIFTS}


def trade_off_picture(results: Mapping[float, Summary]) -> bytes:
    panels = {"latency_mean_s": "mean latency of those found, s", "found": "seizures found"}
    most = max(result["false_alarms"] for result in results.values())
    with new_figure(3.2) as figure:
        figure.subplots_adjust(left=0.07, right=0.98, bottom=0.16, top=0.88)
        for place, (key, label) in enumerate(panels.items(), start=1):
            axes = figure.add_subplot(1, 2, place)
            points = {s: (r["false_alarms"], r[key]) for s, r in results.items()}
            points = {shift: point for shift, point in points.items() if point[1] is not None}
            xs, ys = ([point[axis] for point in points.values()] for axis in (0, 1))
            axes.plot(xs, ys, "o-", color=BLUE, markersize=4, label="threshold moved")
            if 0 in points:
                axes.plot(*points[0], "o", color=RED, markersize=9, label="as trained")
            axes.set(xlabel="false alarms in all the background tested", ylabel=label)
            if most > 20:
                axes.set_xscale("symlog", linthresh=1, linscale=0.4)
                axes.xaxis.set_major_formatter("{x:,.0f}")
            else:
                axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            if key == "found":
                axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.grid()
        keys = axes.get_legend_handles_labels()
        figure.legend(*keys, loc="upper center", ncols=2, labelcolor=GREY)
        return png(figure)


def _tally(trials: Sequence[Trial], shift: float) -> Tally:
    scored = []
    for trial in trials:
        score_one = trial.model.detector.score_one
        # Margins are measured from the fold's threshold, so the shift is the whole new threshold.
        rule = trial.model.alarm.at(round(shift * score_one))
        scored += [track.under(rule, score_one) for track in trial.scored]
    return Tally.of(scored)

"""The sample rate and the gaps that a table's column of times shows."""

import numpy as np

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.recording import MAX_RATE_HZ, MIN_RATE_HZ, Stretch
from ictus_trainer.recordings.text import Table

_REMEDY = "or give the rate with --file-rate."


def timing(
    body: Table, times_s: Floats, hint_hz: float | None
) -> tuple[float, tuple[Stretch, ...]]:
    steps_s = np.diff(np.where(np.abs(times_s) < 1e15, times_s, np.nan))
    if not len(steps_s) or not (steps_s > 0).all():
        line = body.lines[np.argmin(steps_s > 0) + 1 if len(steps_s) else 0]
        raise IctusError(f"{body.path}, line {line}: the times do not rise. Mend them, {_REMEDY}")
    usual_step_s = float(np.median(steps_s))
    if not MIN_RATE_HZ / 2 <= 1 / usual_step_s <= 2 * MAX_RATE_HZ:
        raise IctusError(
            f"{body.path}: its times give {1 / usual_step_s:.4g} Hz, which is no rate for EEG. "
            f"Put their unit in the heading, as in time (ms), {_REMEDY}"
        )
    is_gap = steps_s > 1.6 * usual_step_s
    if is_gap.sum() > 2 + len(steps_s) / 100:
        raise IctusError(
            f"{body.path}: its times are too uneven to give a rate. Save more digits, {_REMEDY}"
        )
    usual_s = steps_s[~is_gap]
    rate_hz = len(usual_s) / float(usual_s.sum())
    # Times are rounded, so a round rate that they cannot tell from theirs is the true one.
    doubt_hz = rate_hz * (1e-9 + (1 + is_gap.sum()) * np.ptp(usual_s) / usual_s.sum())
    likely_hz = (hint_hz or 0, *(round(rate_hz, digits) for digits in range(4)))
    rate_hz = next((hz for hz in likely_hz if hz and abs(hz - rate_hz) <= doubt_hz), rate_hz)
    firsts = [0, *(np.flatnonzero(is_gap) + 1).tolist()]
    return rate_hz, tuple(
        Stretch(float(times_s[first] - times_s[0]), (after - first) / rate_hz, first / rate_hz)
        for first, after in zip(firsts, [*firsts[1:], len(times_s)], strict=True)
    )

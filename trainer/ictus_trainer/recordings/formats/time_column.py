"""The sample rate and the gaps that a table's column of times shows."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.recording import MAX_RATE_HZ, MIN_RATE_HZ, Stretch

Timing = tuple[float, tuple[Stretch, ...]]
_REMEDY = "or give the rate with --file-rate."
_CLOCK_ERROR = 0.02
_LOOK_AT_ROWS = 1 << 14


def timing(
    path: Path,
    times_s: Floats,
    stated_hz: float | None,
    hint_hz: float | None,
    line_of: Callable[[int], int],
) -> Timing:
    """A recorder that states its rate may stamp samples as they arrive, in bursts."""
    if stated_hz is None:
        return _from_times(path, times_s, hint_hz, line_of)
    duration_s, span_s = len(times_s) / stated_hz, float(times_s[-1] - times_s[0])
    try:
        rate_hz, stretches = _from_times(path, times_s, stated_hz, line_of)
    except IctusError:
        if not abs(span_s - duration_s) <= 0.5 + _CLOCK_ERROR * duration_s:
            warn(
                f"{path}: its samples last {duration_s:g} s at its stated {stated_hz:g} Hz, "
                f"but its times span {span_s:g} s. If samples were lost, later marks come too late."
            )
        return stated_hz, (Stretch(0.0, duration_s),)
    if abs(rate_hz / stated_hz - 1) > _CLOCK_ERROR:
        raise IctusError(
            f"{path}: states {stated_hz:g} Hz, but its times give {rate_hz:.5g}. "
            f"Correct it, {_REMEDY}"
        )
    scale = rate_hz / stated_hz
    return stated_hz, tuple(
        Stretch(*(scale * s for s in vars(each).values())) for each in stretches
    )


def _from_times(
    path: Path, times_s: Floats, hint_hz: float | None, line_of: Callable[[int], int]
) -> Timing:
    times_s[~((times_s > -1e15) & (times_s < 1e15))] = np.nan
    steps_s = np.diff(times_s)
    if not len(steps_s) or not (steps_s > 0).all():
        line = line_of(int(np.argmin(steps_s > 0)) + 1 if len(steps_s) else 0)
        raise IctusError(f"{path}, line {line}: the times do not rise. Correct them, {_REMEDY}")
    usual_step_s = float(np.median(steps_s[:_LOOK_AT_ROWS]))
    if not MIN_RATE_HZ / 2 <= 1 / usual_step_s <= 2 * MAX_RATE_HZ:
        raise IctusError(
            f"{path}: its times give {1 / usual_step_s:.4g} Hz, which is no rate for EEG. "
            f"Put their unit in the heading, as in time (ms), {_REMEDY}"
        )
    is_usual = steps_s <= 1.6 * usual_step_s
    firsts = [0, *(np.flatnonzero(~is_usual) + 1).tolist()]
    if len(firsts) > 3 + len(steps_s) / 100:
        raise IctusError(
            f"{path}: its times are too uneven to give a rate. Save more digits, {_REMEDY}"
        )
    usual_s = float(steps_s.sum(where=is_usual))
    rate_hz = int(is_usual.sum()) / usual_s
    # Times are rounded, so a round rate that they cannot tell from theirs is the true one.
    rounding_s = steps_s.max(where=is_usual, initial=0) - steps_s.min()
    doubt_hz = rate_hz * (1e-9 + len(firsts) * rounding_s / usual_s)
    likely_hz = (hint_hz or 0, *(round(rate_hz, digits) for digits in range(4)))
    rate_hz = next((hz for hz in likely_hz if hz and abs(hz - rate_hz) <= doubt_hz), rate_hz)
    return rate_hz, tuple(
        Stretch(float(times_s[first] - times_s[0]), (after - first) / rate_hz, first / rate_hz)
        for first, after in zip(firsts, [*firsts[1:], len(times_s)], strict=True)
    )

"""The converter as a designer sees it: a range, a step, and the two errors that they make."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Floats

FEWEST_BITS = 4
_HALVINGS = 7


@dataclass(frozen=True)
class Scale:
    """So many bits, left-justified in int16."""

    adc_bits: int
    uv_per_count: float

    @property
    def range_uv(self) -> float:
        return round(32768 * self.uv_per_count, 3)

    @property
    def step_uv(self) -> float:
        return round(self.uv_per_count * 2.0 ** (16 - self.adc_bits), 6)

    def __str__(self) -> str:
        step = f"in steps of {self.step_uv:.3g} uV"
        return f"{self.adc_bits} bits over +-{self.range_uv:,.0f} uV, {step}"

    def narrower(self) -> list["Scale"]:
        """With half the range each time, as near as whole nanovolts allow."""
        steps_nv = (round(1000 * self.uv_per_count / 2**n) for n in range(1, _HALVINGS + 1))
        return [Scale(self.adc_bits, nv / 1000) for nv in dict.fromkeys(steps_nv) if nv]

    def errors(self, microvolts: Floats, centred: Floats) -> list[float]:
        """Samples, those clipped, and the powers of the signal, the clipping and the rounding."""
        held = np.clip(microvolts, -self.range_uv, self.range_uv - self.step_uv)
        parts = centred, microvolts - held, held - np.rint(held / self.step_uv) * self.step_uv
        return [held.size, int(np.count_nonzero(parts[1])), *(float(np.sum(p**2)) for p in parts)]


def decibels(error_power: float, signal_power: float) -> float | None:
    """None for no error at all."""
    is_known = error_power > 0 and signal_power > 0
    return round(10 * math.log10(error_power / signal_power), 1) if is_known else None


def fewest_bits(ranges: Sequence[Scale], step_uv: float, holds: Callable[[Scale], bool]) -> Scale:
    """From the ranges that hold by themselves, widest first, and the largest step that does.

    Both errors together may be too much, so twice the narrowest range is tried too.
    """
    best = ranges[0]
    for wide in ranges[-2:]:
        guess = math.ceil(math.log2(2 * wide.range_uv / step_uv) - 0.1)
        bits = min(max(guess, FEWEST_BITS), best.adc_bits - 1)
        if bits >= FEWEST_BITS and holds(Scale(bits, wide.uv_per_count)):
            while bits > FEWEST_BITS and holds(Scale(bits - 1, wide.uv_per_count)):
                bits -= 1
            best = Scale(bits, wide.uv_per_count)
            continue
        more = (Scale(n, wide.uv_per_count) for n in range(bits + 1, best.adc_bits))
        best = next(filter(holds, more), best)
    return best

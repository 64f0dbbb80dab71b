"""Wavelet filters as Q15 integers."""

import numpy as np

from ictus_trainer.base.schema import Ints

TAPS = 8
ONE_Q15 = 1 << 15


def mirrored(low_taps: Ints) -> Ints:
    """The high-pass that belongs to a low-pass."""
    return np.asarray(low_taps[::-1] * np.resize([-1, 1], len(low_taps)))


def wavelet_taps_q15(wavelet: str, bits: int) -> tuple[list[int], list[int]]:
    """PyWavelets' decomposition filters over sqrt(2), low-pass then high-pass, newest tap first.

    Even and odd taps are each rounded so as to sum to exactly one half. At any width the
    low-pass then has a DC gain of exactly 1, and the high-pass of exactly 0.
    """
    import pywt

    step = 1 << (16 - bits)
    exact = np.array(pywt.Wavelet(wavelet).dec_lo) / np.sqrt(2) * ONE_Q15 / step
    low = np.floor(exact).astype(np.int64)
    for phase, wanted in ((low[0::2], exact[0::2]), (low[1::2], exact[1::2])):
        shortfall = ONE_Q15 // 2 // step - phase.sum()
        phase[np.argsort(phase - wanted, kind="stable")[:shortfall]] += 1
    high = mirrored(low)
    padding = [0] * (TAPS - len(low))
    return (low * step).tolist() + padding, (high * step).tolist() + padding

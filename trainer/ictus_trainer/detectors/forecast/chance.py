"""The probability that warnings which know nothing of the seizures would do as well.

Such warnings are on at an onset with a probability of their share of the time. That is the chance
predictor of Snyder, Echauz, Grimes and Litt (2008) when no least lead is asked of it. Asking for
one can only lower its sensitivity, so the probability errs on the high side.
"""

from collections.abc import Iterable

import numpy as np


def chance_of_at_least(predicted: int, warning_shares: Iterable[float]) -> float:
    """Given a share for each seizure: its patient's. With one patient, a binomial's upper tail."""
    of_exactly = np.ones(1)
    for share in warning_shares:
        of_exactly = np.convolve(of_exactly, [1 - share, share])
    return min(1.0, float(of_exactly[predicted:].sum()))

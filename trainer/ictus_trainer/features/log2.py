"""The integer logarithm."""

import numpy as np

from ictus_trainer.base.schema import Ints

LOG2_ONE = 256
LOG2_MAX = 32 * LOG2_ONE


def log2_q8(values: Ints) -> Ints:
    """256 * log2(value) for 1 <= value < 2^32: monotonic, and within 3 of the true value.

    With value = 2^e * (1 + f), log2(1 + f) is taken as f + (89/256) * f * (1 - f).
    """
    exponent = np.frexp(values)[1].astype(np.int64) - 1
    fraction_q12 = ((values << 12) >> exponent) - 4096
    correction_q12 = (fraction_q12 * (4096 - fraction_q12) * 89) >> 20
    logs: Ints = exponent * LOG2_ONE + ((fraction_q12 + correction_q12 + 8) >> 4)
    return logs

"""Causal sums over a window."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Number = TypeVar("Number", np.int64, np.float64)


def running_sums(values: NDArray[Number], window: int) -> NDArray[Number]:
    """Of each value and those before it. Before the start there are zeros."""
    totals = np.cumsum(values)
    return np.asarray(totals - np.pad(totals, (window, 0))[: len(totals)])

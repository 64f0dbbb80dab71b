"""The band-pass and the mains notch. Both run forwards only."""

from collections.abc import Iterable, Iterator

import numpy as np

from ictus_trainer.base.schema import Counts, Floats

HIGHEST_EDGE = 120 / 256
"""Of the rate: where the paper's upper edge lies at the paper's rate."""
ORDER, NOTCH_QUALITY = 4, 30


def design_sections(rate_hz: float, low_hz: float, high_hz: float, mains_hz: float) -> Floats:
    from scipy import signal

    sections: Floats = signal.butter(ORDER, [low_hz, high_hz], "bandpass", fs=rate_hz, output="sos")
    if not mains_hz:
        return sections
    notch = signal.tf2sos(*signal.iirnotch(mains_hz, NOTCH_QUALITY, fs=rate_hz))
    return np.vstack([sections, notch])


def filtered(pieces: Iterable[Counts], sections: Floats) -> Iterator[Floats]:
    """As if the first sample had always been there, so that a DC offset does not ring."""
    from scipy import signal

    state = None
    for piece in pieces:
        if state is None:
            state = signal.sosfilt_zi(sections)[:, None, :] * piece[None, :, :1]
        passed, state = signal.sosfilt(sections, piece, zi=state)
        yield passed

"""What is measured of each 5 s segment of each channel."""

from enum import IntEnum, auto

HOP_S = 2.5
SEGMENT_HOPS = 2


class Column(IntEnum):
    """A place along the last axis of the features. What could not be measured is 0."""

    FIRST_PEAK_HZ = 0
    SECOND_PEAK_HZ = auto()
    FIRST_WIDTH_HZ = auto()
    SECOND_WIDTH_HZ = auto()
    FIRST_PEAK_SHARE = auto()
    BOTH_PEAKS_SHARE = auto()
    PEAK_RATIO = auto()
    STABILITY_RATIO = auto()
    DELTA_SHARE = auto()

    SPIKE_INTERVAL_S = auto()
    RHYTHMIC_POWER = auto()
    RHYTHMIC_DURATION = auto()
    SCALE_4_UV = auto()
    SCALE_8_UV = auto()
    SCALE_16_UV = auto()
    SCALE_32_UV = auto()
    SCALE_40_UV = auto()
    SPIKE_UV = auto()
    RANGE_UV = auto()

    ECG_CORRELATION = auto()
    EMG_CORRELATION = auto()
    RESPIRATION_CORRELATION = auto()
    ECG_PERIOD_S = auto()
    EMG_PERIOD_S = auto()
    RESPIRATION_PERIOD_S = auto()


SPECTRAL = slice(Column.FIRST_PEAK_HZ, Column.DELTA_SHARE + 1)
SPIKY = slice(Column.SPIKE_INTERVAL_S, Column.RANGE_UV + 1)
SCALES = slice(Column.SCALE_4_UV, Column.SCALE_40_UV + 1)

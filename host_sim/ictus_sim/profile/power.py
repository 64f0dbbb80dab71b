"""Estimates of current and battery life, from a cycle count and vendors' best-case figures."""

from dataclasses import dataclass

HOURS_PER_DAY = 24


@dataclass(frozen=True)
class Chip:
    name: str
    ua_per_mhz: float
    sleep_ua: float
    """With the real-time clock running."""


CHIPS = {
    "cortex-m0plus": (Chip("STM32L072", 93, 0.86),),
    "cortex-m4": (
        Chip("STM32L412", 79, 0.95),
        Chip("STM32L412, switching supply", 28, 0.95),
        Chip("nRF52840", 52, 3.16),
        Chip("Apollo3", 10.3, 1.0),
    ),
}

ASSUMPTIONS = (
    "Currents are the best cases of vendors' datasheets. The Apollo3's is for CoreMark, and its "
    "sleep current is second-hand.",
    "Waking up, the ADC, the radio, the regulator and the battery's self-discharge cost nothing.",
)


@dataclass(frozen=True)
class PowerEstimate:
    part: str
    ua_per_mhz: float
    sleep_ua: float
    average_ua: float
    """The processor, asleep and awake, and the amplifiers."""
    battery_days: float


def estimate_power(
    chip: Chip, cycles_per_s: float, amplifiers_ua: float, battery_mah: float
) -> PowerEstimate:
    average_ua = chip.ua_per_mhz * cycles_per_s / 1e6 + chip.sleep_ua + amplifiers_ua
    battery_days = 1000 * battery_mah / average_ua / HOURS_PER_DAY
    return PowerEstimate(chip.name, chip.ua_per_mhz, chip.sleep_ua, average_ua, battery_days)

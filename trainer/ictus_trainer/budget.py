"""How many channels, and how large a classifier, fit a user's flash and RAM."""

from dataclasses import dataclass

from ictus_trainer.detectors import detector_class
from ictus_trainer.errors import BudgetError
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.footprint import Footprint, stream_footprint
from ictus_trainer.guard import guard_footprint
from ictus_trainer.settings import Settings
from ictus_trainer.words import count


@dataclass(frozen=True)
class Plan:
    channel_count: int
    settings: Settings


def plan_within_budget(settings: Settings, front_end: FrontEnd, available_channels: int) -> Plan:
    """The most channels that leave room for an ample classifier or, failing that, for any."""
    detector = detector_class(settings.detector)
    most = min(filter(None, [available_channels, settings.max_channels, detector.most_channels]))
    if settings.flash is None and settings.ram is None:
        return Plan(most, settings)
    # Channels that a user named are wired that way, unless --max-channels invites a choice.
    fewest = most if settings.channels and not settings.max_channels else 1
    detector.require_device()

    def needs(channels: int) -> list[tuple[Footprint, bool, Settings]]:
        shared = shared_footprint(front_end, channels, settings.guard == "on")
        sizes = detector.sizes(settings, front_end, channels)
        return [(shared + size.footprint, size.is_ample, size.settings) for size in sizes]

    for wants_ample in (True, False):
        for channels in range(most, fewest - 1, -1):
            for footprint, is_ample, smaller in needs(channels):
                if (is_ample or not wants_ample) and _fits(footprint, settings):
                    return Plan(channels, smaller)

    least = min((need[0] for need in needs(fewest)), key=lambda footprint: footprint.flash_bytes)
    raise BudgetError(
        f"No {settings.detector} detector fits that budget. The smallest, with "
        f"{count(fewest, 'channel')}, needs --flash {least.flash_bytes} --ram {least.ram_bytes}.",
        least.flash_bytes,
        least.ram_bytes,
    )


def shared_footprint(front_end: FrontEnd, channels: int, is_guarded: bool) -> Footprint:
    """All but the classifier."""
    guard = guard_footprint(channels, front_end.feature_count) if is_guarded else Footprint()
    return stream_footprint(channels) + front_end.footprint(channels) + guard


def _fits(footprint: Footprint, settings: Settings) -> bool:
    limits = (footprint.flash_bytes, settings.flash), (footprint.ram_bytes, settings.ram)
    return all(limit is None or needed <= limit for needed, limit in limits)

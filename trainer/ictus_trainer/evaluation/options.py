"""How to evaluate, and where to compute. Only the standard library is imported."""

from dataclasses import dataclass

from ictus_trainer.base.options import choice, integer, number, option

_PROTOCOL, _WORK = "Protocol", "Where the work runs"


@dataclass(frozen=True)
class Protocol:
    protocol: str | None = option(
        None,
        _PROTOCOL,
        "Hold out each record, each later hour, or each patient. Default: record, or patient for "
        "a detector that learns from a cohort.",
        choice("record", "chronological", "patient"),
    )
    folds: int | None = option(
        None, _PROTOCOL, "Hold out several at once, in at most so many folds.", integer(2, 10**6)
    )
    train_hours: float = option(
        5.0, _PROTOCOL, "Chronological: the first training set's least length.", number(0, 1e5)
    )
    test_hours: float = option(
        1.0, _PROTOCOL, "Chronological: how much is tested at each step.", number(0.001, 1e5)
    )


@dataclass(frozen=True)
class Workers:
    jobs: int | None = option(None, _WORK, "Cores to use. Default: all.", integer(1, 4096))
    scheduler: str | None = option(
        None,
        _WORK,
        "A Dask scheduler's address. Its workers must see the same files.",
        ("ADDRESS", str),
    )

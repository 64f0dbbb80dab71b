"""How one result compares with another, and how much it can tell."""

from collections.abc import Sequence

from ictus.studies.study import Row
from ictus_trainer.base.phrases import count, duration
from ictus_trainer.learning.scoring import Tally

_AMPLE_SEIZURES = 60
"""With so many, all found, the sensitivity is at least 95%."""


def harm(tally: Tally, peer: Tally) -> tuple[int, int, float]:
    """Seizures lost, false alarms gained, and the mean delay of the seizures that both find."""
    both = zip(tally.latencies_s, peer.latencies_s, strict=True)
    pairs = [(own_s, peer_s) for own_s, peer_s in both if peer_s is not None]
    delays_s = [own_s - peer_s for own_s, peer_s in pairs if own_s is not None]
    gained = tally.false_alarms - peer.false_alarms
    return len(pairs) - len(delays_s), gained, sum(delays_s) / max(1, len(delays_s))


def outcome(row: Row) -> str:
    """To follow "finds"."""
    late = f" after a mean of {row['latency_mean_s']:.1f} s" if row["found"] else ""
    found = f"{row['found']} of {count(row['seizures'], 'seizure')}"
    return f"{found}{late}, with {count(row['false_alarms'], 'false alarm')}"


def fewest_sufficient(rows: Sequence[Row], column: str, noun: str) -> tuple[Row, list[str]]:
    """The first row that is as good as the last, and a caution if a later one is not."""
    place = next(place for place, row in enumerate(rows) if _is_as_good(row, rows[-1]))
    worse = ", ".join(str(row[column]) for row in rows[place:] if not _is_as_good(row, rows[-1]))
    return rows[place], [f"With {worse} {noun} it did worse, so that may be luck."] if worse else []


def _is_as_good(row: Row, best: Row) -> bool:
    """Within a second of latency."""
    is_prompt = (row["latency_mean_s"] or 0) <= (best["latency_mean_s"] or 0) + 1
    return bool(
        is_prompt and row["found"] >= best["found"] and row["false_alarms"] <= best["false_alarms"]
    )


def how_little(row: Row) -> list[str]:
    """What so few seizures and hours cannot tell, at 95% confidence."""
    seizures, hours, limits = row["seizures"], row["background_hours"], []
    if 0 < seizures < _AMPLE_SEIZURES:
        limits.append(
            f"With {count(seizures, 'seizure')}, a setting that misses up to "
            f"{1 - 0.05 ** (1 / seizures):.0%} of all seizures could still find each of these."
        )
    if 0 < hours < 72:
        limits.append(
            f"In {duration(hours)} of background, "
            f"a setting with up to {72 / hours:,.0f} false alarms a day could still raise none."
        )
    return limits

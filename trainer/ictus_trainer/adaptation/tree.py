"""The decision tree of the paper's section 2.4. It asks at most four questions."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from ictus_trainer.adaptation.ladder import Ladder


class Scored(Protocol):
    @property
    def score(self) -> int: ...


Candidate = TypeVar("Candidate", bound=Scored)


def climb(
    ladder: Ladder, episodes: Sequence[Candidate], is_seizure: Callable[[Candidate], bool]
) -> tuple[str, str]:
    """The name of the rung that the answers lead to, and why."""
    above = [episode for episode in episodes if episode.score > ladder.t0]
    below = [episode for episode in episodes if episode.score <= ladder.t0]

    def ask_nearest(level: int, unseen: list[Candidate]) -> bool:
        nearest = min(unseen, key=lambda episode: abs(episode.score - level))
        unseen.remove(nearest)
        return is_seizure(nearest)

    if not above:
        return "t1d", "nothing reaches the trained threshold"
    answers = [ask_nearest(ladder.t0, side) for side in (above, below) if side]
    if answers == [True, True]:
        return "t1d", "the episodes on both sides of the trained threshold are seizures"
    if any(answers):
        return "t0", "one episode next to the trained threshold is a seizure"
    for rung, if_seizure in (("t1u", "t2d"), ("t2u", "t3d")):
        if not above:
            return rung, "no episode is a seizure, and none is left to review"
        if ask_nearest(getattr(ladder, rung), above):
            return if_seizure, "the first seizure among the episodes lies higher"
    return "t2u", "no episode that was reviewed is a seizure"

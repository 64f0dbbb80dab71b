"""The decision tree of the paper's section 2.4. It asks at most four questions."""

from collections.abc import Callable, Sequence

from ictus_trainer.adaptation.episodes import Episode
from ictus_trainer.adaptation.ladder import Ladder


def choose_level(
    ladder: Ladder, episodes: Sequence[Episode], is_seizure: Callable[[Episode], bool]
) -> tuple[str, str]:
    """The name of the level that the answers lead to, and why."""
    above = [episode for episode in episodes if episode.score > ladder.t0]
    below = [episode for episode in episodes if episode.score <= ladder.t0]

    def ask_nearest(level: int, unseen: list[Episode]) -> bool:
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
    for level, if_seizure in (("t1u", "t2d"), ("t2u", "t3d")):
        if not above:
            return level, "no episode is a seizure, and none is left to review"
        if ask_nearest(getattr(ladder, level), above):
            return if_seizure, "the first seizure among the episodes lies higher"
    return "t2u", "no episode that was reviewed is a seizure"

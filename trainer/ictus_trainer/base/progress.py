"""Long work says how far it is. The command line listens; a library user need not."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]
"""Takes what is being done, how many steps are finished, and how many there are."""

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def with_progress(items: Iterable[Item], what: str, total: int) -> Iterator[Item]:
    """Progress within a step is reported as part of it, as in 'Folds: 1 of 5; Tuning: 2 of 4'."""
    tell, done = listener.get(), 0
    if tell is None:
        yield from items
        return

    def within(inner: str, inner_done: int, inner_total: int) -> None:
        tell(f"{what}: {done} of {total}; {inner}" if total > 1 else inner, inner_done, inner_total)

    listener.set(within)
    try:
        for item in items:
            yield item
            done += 1
            tell(what, done, total)
    finally:
        if listener.get() is within:  # after an error this can run much later
            listener.set(tell)

"""Long work says how far it is. The command line listens; a library user need not."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]
"""Takes what is being done, how many steps are finished, and how many there are."""

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def with_progress(items: Iterable[Item], what: str, total: int) -> Iterator[Item]:
    tell = listener.get()
    for done, item in enumerate(items, start=1):
        yield item
        if tell:
            tell(what, done, total)

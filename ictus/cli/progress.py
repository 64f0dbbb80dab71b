"""Shows on stderr how far long work is."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ictus_trainer.base.progress import listener

QUIET_S = 3
"""Work that ends sooner says nothing."""
LOG_INTERVAL_S = 10
CLEAR_LINE = "\r\x1b[K"


@contextmanager
def showing_progress() -> Iterator[None]:
    """A terminal gets one line that rewrites itself, and a log gets a line now and then."""
    due_s = time.monotonic() + QUIET_S

    def show(what: str, done: int, total: int) -> None:
        nonlocal due_s
        if total < 2 or time.monotonic() < due_s:
            return
        if sys.stderr.isatty():
            line = f"{what}: {done} of {total}" if done < total else ""
            print(CLEAR_LINE + line, end="\r", file=sys.stderr, flush=True)
        else:
            print(f"{what}: {done} of {total}", file=sys.stderr, flush=True)
            due_s = time.monotonic() + LOG_INTERVAL_S

    token = listener.set(show)
    try:
        yield
    finally:
        listener.reset(token)

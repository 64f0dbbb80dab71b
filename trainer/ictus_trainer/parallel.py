"""Spreads work over this machine's cores or a Dask cluster, with the same results either way."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from ictus_trainer.errors import IctusError
from ictus_trainer.progress import with_progress

Result = TypeVar("Result")
CONNECT_TIMEOUT_S = 10

_backend: ContextVar[tuple[str, int] | None] = ContextVar("backend", default=None)
"""Unset in a worker, so work inside work runs in turn."""


class _OneBlasThread:
    """Sums, and with them the model file, must not depend on the number of cores.

    The limit belongs to the process, so the first thread in sets it and the last one out lifts it.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._limit.enter_context(threadpool_limits(1))

    def __exit__(self, *_error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.close()


one_blas_thread = _OneBlasThread()


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Threads will do: numpy and libsvm release the interpreter's lock, and no data is copied."""
    with ExitStack() as stack:
        if scheduler:
            stack.enter_context(_connect(scheduler))
        token = _backend.set(("dask" if scheduler else "threading", jobs or -1))
        stack.callback(_backend.reset, token)
        yield


def parallel_map(
    function: Callable[..., Result], arguments: Sequence[tuple[Any, ...]], what: str
) -> list[Result]:
    """`function(*each)` for each of the arguments, in their order."""
    backend = _backend.get()
    if backend is None or backend[1] == 1 or (len(arguments) < 2 and backend[0] != "dask"):
        return [function(*each) for each in with_progress(arguments, what, len(arguments))]
    from joblib import Parallel, delayed

    pool = Parallel(backend=backend[0], n_jobs=backend[1], return_as="generator")
    results = pool(delayed(_guarded)(function, *each) for each in arguments)
    done = list(with_progress(results, what, len(arguments)))
    for result in done:
        if isinstance(result, IctusError):
            raise result
    return done


def _guarded(function: Callable[..., Result], *arguments: Any) -> Result | IctusError:
    """Returning the error makes the first in order the one reported, whichever ended first."""
    try:
        return function(*arguments)
    except IctusError as error:
        return error


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise IctusError(
            "--scheduler needs Dask. Install the cluster extra: pip install 'ictus[cluster]'"
        ) from error
    try:
        client = Client(scheduler, timeout=CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise IctusError(
            f"--scheduler {scheduler}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` printed."
        ) from error
    if not client.nthreads():
        client.close()
        raise IctusError(f"--scheduler {scheduler}: has no worker. Start one with `dask worker`.")
    return client

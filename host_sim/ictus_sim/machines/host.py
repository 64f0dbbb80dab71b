"""Runs C on this computer, in a process of its own so that a crash is a result like any other."""

import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from ictus_sim.machines.machine import CALL_TIMEOUT_S, CrashError
from ictus_sim.machines.targets import IS_WINDOWS
from ictus_trainer.base.errors import IctusError


class Host:
    def __init__(self, library: bytes, origin: str) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="ictus-")
        path = Path(self._folder.name, "detector.dll" if IS_WINDOWS else "detector.so")
        path.write_bytes(library)
        self._process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("host_worker.py"), path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        try:
            refusal = self._reply()
        except CrashError as crash:
            refusal = str(crash).encode()
        if refusal:
            self.close()
            raise IctusError(
                f"{origin}: was built but cannot be loaded ({refusal.decode()}). "
                "Correct or regenerate the C, or check --compiler and --cflags."
            )

    def call(self, function: str, argument: bytes, room_bytes: int) -> bytes:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            pickle.dump((function, argument, room_bytes), self._process.stdin)
            self._process.stdin.flush()
        return self._reply()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()

    def _reply(self) -> bytes:
        assert self._process.stdout
        watchdog = threading.Timer(CALL_TIMEOUT_S, self._process.kill)
        watchdog.start()
        try:
            return bytes(pickle.load(self._process.stdout))
        except (EOFError, pickle.UnpicklingError) as error:
            status = self._process.wait()
            raise CrashError(f"it crashed or hung (exit status {status})") from error
        finally:
            watchdog.cancel()

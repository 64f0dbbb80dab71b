"""The process that loads a built library through cffi, and calls it for `Host`."""

import os
import pickle
import signal
import sys
from contextlib import suppress

import cffi


def serve(path: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    # Edited C may print. That goes to stderr, clear of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        for pipe in (sys.stdin, replies):
            msvcrt.setmode(pipe.fileno(), os.O_BINARY)

    def reply(content: bytes) -> None:
        pickle.dump(content, replies)
        replies.flush()

    ffi = cffi.FFI()
    try:
        library = ffi.dlopen(path, ffi.RTLD_NOW)
    except OSError as error:
        return reply(str(error).partition(".  ")[0].rpartition(f"{path}: ")[2].encode())
    reply(b"")
    with suppress(EOFError):
        while True:
            function, argument, room_bytes = pickle.load(sys.stdin.buffer)
            ffi.cdef(f"uint32_t {function}(const void *, void *);", override=True)
            out = ffi.new("int32_t[]", room_bytes // 4 + 1)
            words = getattr(library, function)(ffi.from_buffer(bytearray(argument)), out)
            reply(ffi.buffer(out, 4 * words)[:])
    return None


if __name__ == "__main__":
    serve(sys.argv[1])

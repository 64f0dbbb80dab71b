"""Builds images, boots them under QEMU, and stands between them and the host."""

import re
import socket
import subprocess
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

import ictus
from c_support import run
from ictus_codegen.boards import BOARDS
from ictus_sim.board.client import Board
from ictus_sim.board.wire import END, Wire
from support import tool

MACHINES = {
    "microbit": ["qemu-system-arm", "-M", "microbit"],
    "mps2-an386": ["qemu-system-arm", "-M", "mps2-an386"],
    "riscv-virt": ["qemu-system-riscv32", "-M", "virt", "-bios", "none"],
}
# The size and addresses of the registers that show the status, and what their values mean.
SIGNALS = {
    "microbit": (
        "w",
        [0x50000504],
        {(0,): "quiet", (0xA000,): "alarm", (0x5FB0,): "broken", (0x4000,): "blind"},
    ),
    "mps2-an386": (
        "w",
        [0x40028000, 0x4002F004],
        {(0, 0): "quiet", (1, 0): "alarm", (2, 0): "broken", (0, 1): "blind"},
    ),
    "riscv-virt": (
        "b",
        [0x10000004],
        {(0,): "quiet", (1,): "alarm", (2,): "broken", (4,): "blind"},
    ),
}


def configure(model, folder, board="microbit", **options):
    tool(BOARDS[board].cpu.compiler)
    ictus.generate(model, folder, board=board, **options)
    run(tool("cmake"), "-S", folder, "-B", folder / "build", "-DCMAKE_COMPILE_WARNING_AS_ERROR=ON")


def build(folder):
    run("cmake", "--build", folder / "build")
    return folder / "build" / "firmware.elf"


def url_of(listener):
    return f"socket://127.0.0.1:{listener.getsockname()[1]}"


@dataclass
class Qemu:
    process: subprocess.Popen
    url: str
    board: str

    def read_register(self, address, size):
        """Through QEMU's monitor."""
        print(f"xp /1{size}x {address:#x}", file=self.process.stdin, flush=True)
        lines = (re.search(rf"{address:x}: (0x\w+)", line) for line in self.process.stdout)
        return int(next(found for found in lines if found)[1], 16)

    def reset(self):
        print("system_reset", file=self.process.stdin, flush=True)
        self.read_register(0x1000, "b")  # the monitor answers once it has dealt with the reset

    def status(self):
        """What the board's outputs show."""
        size, addresses, meanings = SIGNALS[self.board]
        return meanings[tuple(self.read_register(at, size) & 0xFFFF for at in addresses)]


@contextmanager
def booted(image, board="microbit"):
    program, *machine = MACHINES[board]
    # QEMU inherits a socket that already listens, so there is no race for a free port.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        line = f"socket,id=line,fd={listener.fileno()},server=on,wait=off,nodelay=on"
        words = [tool(program), *machine, "-display", "none", "-monitor", "stdio", "-kernel", image]
        with subprocess.Popen(
            [*words, "-chardev", line, "-serial", "chardev:line"],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                yield Qemu(process, url_of(listener), board)
            finally:
                process.kill()


@contextmanager
def connected(url):
    with closing(Wire(url, 115200)) as wire:
        yield Board(wire)


@contextmanager
def proxy(url, to_board=lambda frame: frame, to_host=lambda frame: frame):
    """Passes each whole frame through a function, and gives the URL to use instead."""

    def carry(source, sink, change):
        waiting = b""
        with suppress(OSError):
            while chunk := source.recv(4096):
                *frames, waiting = (waiting + chunk).split(END)
                for frame in filter(None, frames):
                    sink.sendall(change(END + frame + END))
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def serve():
        address = ("127.0.0.1", int(url.rsplit(":", 1)[1]))
        with listener.accept()[0] as host, socket.create_connection(address) as board:
            threading.Thread(target=carry, args=(board, host, to_host), daemon=True).start()
            carry(host, board, to_board)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield url_of(listener)

"""Finds a compiler for a target, and builds with it through a cache."""

import functools
import hashlib
import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ictus_sim.machines.targets import INSTALL_MCU, IS_WINDOWS, Target
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import write_files

SUPPORT = Path(__file__).with_name("c")
_BUILT = "built.out"  # on Windows, a compiler would add .exe to a bare name
CACHED_BUILDS = 256
_ZIG = (sys.executable, "-m", "ziglang", "cc")


@dataclass(frozen=True)
class Toolchain:
    target: Target
    command: tuple[str, ...]
    flags: tuple[str, ...]
    """Those that shape the code. The user's come last, so they win."""

    @property
    def description(self) -> str:
        name = "zig cc" if self.command == _ZIG else Path(self.command[0]).name.removesuffix(".exe")
        return f"{name} {_version(self.command)} {' '.join(self.flags)}"

    def build(self, files: Mapping[str, bytes], origin: str, roots: Sequence[str] = ()) -> bytes:
        """Links the `.c` among `files`: a shared library, or an image of all that `roots` need."""
        if self.target.is_host:
            linking = ["-shared", *["-fPIC"] * (not IS_WINDOWS)]
        else:
            script = (SUPPORT / "image.ld").read_text() + f"EXTERN({' '.join(roots)})\n"
            runtime = (SUPPORT / "runtime.c").read_bytes()
            files = {**files, "image.ld": script.encode(), "_runtime.c": runtime}
            linking = ["-g", "-ffreestanding", "-ffunction-sections"]
            linking += ["-fdata-sections", "-Wl,--gc-sections", f"-Wl,-e,{roots[0]}", "-Timage.ld"]
            linking += self._libraries()
        sources = sorted(name for name in files if name.endswith(".c"))
        machine = [] if self.target.is_host else self._machine_flags()
        words = [*self.command, "-std=c99", *machine, *self.flags, *sources, *linking, "-o", _BUILT]
        key = hashlib.sha256(repr((words, _version(self.command), sorted(files.items()))).encode())
        cached = _cache_folder() / key.hexdigest()[:32]
        with suppress(OSError):
            return cached.read_bytes()
        built = _compile(words, files, origin)
        # A cache that cannot be written only costs time.
        with suppress(IctusError, OSError):
            write_files({cached: built})
            _trim_cache()
        return built

    def _machine_flags(self) -> list[str]:
        # Unlike other compilers, zig keeps a frame pointer and unwind tables unless told not to.
        lean = "-fomit-frame-pointer -fno-unwind-tables -fno-sanitize=undefined"
        if self.command == _ZIG:
            return f"{self.target.zig_flags} {lean}".split()
        triple = f"--target={self.target.clang_triple} {lean}" * _is_clang(self.command)
        return f"{triple} {self.target.gcc_flags}".split()

    def _libraries(self) -> list[str]:
        """A system's clang has no helper routines for these targets, so it borrows GCC's."""
        if self.command == _ZIG:
            return []
        if not _is_clang(self.command):
            return ["-nostdlib", "-lgcc"]
        gcc = next(filter(None, map(shutil.which, self.target.gcc)), None)
        if not gcc:
            return ["-nostdlib"]
        asked = ("-print-libgcc-file-name", "-print-prog-name=ld")
        libgcc, ld = (_run([gcc, *self.target.gcc_flags.split(), a]).stdout.strip() for a in asked)
        return [
            "-nostdlib",
            libgcc,
            f"--ld-path={ld}",
            *["-Wl,-melf32lriscv"] * (not self.target.is_arm),
        ]


def find_toolchain(target: Target, compiler: str | None = None, cflags: str = "") -> Toolchain:
    """`compiler` is `zig`, `gcc` for the target's own GCC, or a command."""
    has_zig = importlib.util.find_spec("ziglang") is not None
    if compiler == "zig":
        choices = []
    elif compiler:
        choices = list(target.gcc) if compiler == "gcc" else [compiler]
    elif target.is_host:
        choices = [os.environ["CC"]] if os.environ.get("CC") else ["cc", "gcc", "clang"]
        choices *= bool(os.environ.get("CC")) or not (IS_WINDOWS and has_zig)
    else:
        choices = [] if has_zig else list(target.gcc)
    flags = ("-O2", *_split(cflags))
    for choice in choices:
        words = [choice] if shutil.which(choice) else _split(choice)
        if words and (program := shutil.which(words[0])):
            return Toolchain(target, (str(Path(program).absolute()), *words[1:]), flags)
    named = compiler or (os.environ.get("CC") if target.is_host else None)
    if named and named != "zig":
        raise IctusError(
            f"{choices[0]}: no such compiler. Install it, or name another with --compiler."
        )
    if not has_zig:
        raise IctusError(f"No C compiler for {target.name} was found. {INSTALL_MCU}")
    return Toolchain(target, _ZIG, flags)


def _split(text: str) -> list[str]:
    try:
        return shlex.split(text.replace("\\", "\\\\") if IS_WINDOWS else text)
    except ValueError as error:
        raise IctusError(
            f"{text}: cannot be split into words ({error}). Check its quotes."
        ) from error


def _run(words: Sequence[str], folder: str | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise IctusError(
            f"{words[0]}: cannot be run ({error.strerror}). Name another with --compiler."
        ) from error


@functools.cache
def _is_clang(command: tuple[str, ...]) -> bool:
    return "clang" in _run([*command, "--version"]).stdout


@functools.cache
def _version(command: tuple[str, ...]) -> str:
    if command == _ZIG:
        from importlib.metadata import version

        return version("ziglang")
    first_line = re.sub(r"\(.*?\)", "", _run([*command, "--version"]).stdout.partition("\n")[0])
    found = re.search(r"\d+\.\d+[.\d]*", first_line)
    return found[0] if found else "(unknown version)"


def _compile(words: Sequence[str], files: Mapping[str, bytes], origin: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="ictus-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        done = _run(words, folder)
        if done.returncode or not Path(folder, _BUILT).is_file():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            causes = (line for line in lines if re.search("error|undefined", line))
            raise IctusError(
                f"{origin}: does not build ({next(causes, lines[-1]).strip()}). "
                "Correct or regenerate the C, or check --compiler and --cflags."
            )
        return Path(folder, _BUILT).read_bytes()


def _cache_folder() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser(), "ictus")
    return Path(os.environ.get("ICTUS_CACHE") or usual, "builds")


def _trim_cache() -> None:
    builds = [path for path in _cache_folder().iterdir() if re.fullmatch("[0-9a-f]{32}", path.name)]
    for path in sorted(builds, key=lambda path: path.stat().st_mtime)[:-CACHED_BUILDS]:
        path.unlink()

"""Fetches a peer's sources into build/, and prints tables for the docs."""

import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

PEERS = Path(__file__).resolve().parents[1] / "build" / "peers"


def source_package(name: str, version: str) -> Path:
    """The unpacked source distribution, from whichever index pip is set to use."""
    home = PEERS / f"{name}-{version}"
    if not home.is_dir():
        PEERS.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=PEERS) as scratch:
            download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
            download += ["--no-binary", name, "--dest", scratch, f"{name}=={version}"]
            if subprocess.run(download, stdout=sys.stderr).returncode:
                sys.exit(f"pip could not fetch {name} {version}. Unpack its sources as {home}.")
            with tarfile.open(next(Path(scratch).glob("*.tar.gz"))) as archive:
                archive.extractall(scratch, filter="data")
            Path(scratch, home.name).rename(home)
    return home


def use_package(name: str, version: str) -> None:
    """Makes a Python package importable, without putting it in the environment."""
    home = PEERS / f"{name}-{version}-installed"
    if not home.is_dir():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        words = [*install, "--target", str(home), f"{name}=={version}"]
        if subprocess.run(words, stdout=sys.stderr).returncode:
            sys.exit(f"pip could not fetch {name} {version}. Install it into {home}.")
    sys.path.append(str(home))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> str:
    """The first `labels` columns are text, and the others figures."""
    rule = "|" + "---|" * labels + "--:|" * (len(header) - labels)
    first, *rest = (f"| {' | '.join(row)} |" for row in (header, *rows))
    return "\n".join([first, rule, *rest])

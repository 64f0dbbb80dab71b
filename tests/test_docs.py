"""The manual's commands run, its C compiles, and what is generated is up to date."""

import os
import re
import runpy
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

import ictus
from c_support import run, shaped
from support import CHECKOUT, tool

NEXT = "=== the next command ===\n"


def blocks(page, language):
    text = (CHECKOUT / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def shell(script, folder):
    """What it prints. Whatever it leaves running is ended."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (folder / "printed").open("w") as printed:
        process = subprocess.Popen(
            ["bash", "-ec", script],
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdout=printed,
            start_new_session=True,
        )
    status = process.wait()
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    assert status == 0, (folder / "printed").read_text()
    return (folder / "printed").read_text()


def wording(text):
    """Another scikit-learn or compiler gives other numbers, and may choose other channels."""
    return re.sub(" +", " ", re.sub(r"[\w,.-]*\d[\w,.-]*", "N", text))


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(tmp_path):
    for name in ("cmake", "arm-none-eabi-gcc", "qemu-system-arm"):
        tool(name)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    text = "".join(blocks("docs/tutorial.md", "console")).replace(":5555", f":{port}")
    steps = [step.split("\n", 1) for step in re.split(r"(?m)^\$ ", text)[1:]]
    printed = shell("".join(f"{command}\necho {NEXT}" for command, _ in steps), tmp_path)
    for (command, shown), got in zip(steps, printed.split(NEXT)[:-1], strict=True):
        pattern = ".*".join(re.escape(wording(part)) for part in shown.split("...\n"))
        assert re.fullmatch(pattern, wording(got), re.DOTALL), f"{command}\n{got}"
    in_python, on_the_board = re.findall(r"synthetic_5.edf: .*alarm at (\S+) s", printed)
    assert in_python == on_the_board


@pytest.mark.slow
def test_the_ci_job_passes(tmp_path):
    ictus.demo(tmp_path)
    (tmp_path / "c").rename(tmp_path / "detector")
    (tmp_path / "unseen").rename(tmp_path / "held-out")
    steps = yaml.safe_load(blocks("docs/ci.md", "yaml")[0])["jobs"]["check"]["steps"]
    commands = [step["run"] for step in steps if step.get("run", "").startswith("ictus")]
    assert "Bit-exact on emulated cortex-m4" in shell("\n".join(commands), tmp_path)


def test_the_readmes_c_compiles(tmp_path):
    ictus.generate(shaped("linear"), tmp_path)
    (tmp_path / "main.c").write_text("void show_status(int, int);\n" + blocks("README.md", "c")[0])
    assert run(tool("gcc"), "-std=c99", "-Wall", "-Werror", "-c", "main.c", cwd=tmp_path) == ""


def test_the_table_of_options_is_up_to_date():
    page = runpy.run_path(CHECKOUT / "docs" / "generate.py")["options_page"]()
    assert (CHECKOUT / "docs" / "options.md").read_text() == page, "Run docs/generate.py."


def test_the_readmes_links_lead_somewhere():
    links = re.findall(r"\]\(([^)#]+)#?([^)]*)\)", (CHECKOUT / "README.md").read_text())
    assert links
    for file, anchor in links:
        headings = re.findall(rb"(?m)^#+ (.*)", (CHECKOUT / file).read_bytes())
        anchors = [re.sub(rb"[^\w -]", b"", h).lower().replace(b" ", b"-") for h in headings]
        assert not anchor or anchor.encode() in anchors


def test_the_tests_that_the_safety_page_names_exist():
    named = set(re.findall(r"`(test_\w+)`", (CHECKOUT / "docs" / "safety.md").read_text()))
    code = "".join(path.read_text() for path in (CHECKOUT / "tests").rglob("test_*.py"))
    assert len(named) > 10
    assert named - set(re.findall(r"def (test_\w+)", code)) == set()

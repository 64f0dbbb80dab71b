"""Rewrites the parts of the manual that the product makes: options.md and alarm.png."""

import base64
import re
import tempfile
from pathlib import Path
from typing import Any

import typer.main

import ictus
from ictus.cli.commands import app

FOLDER = Path(__file__).parent
_INTRODUCTION = """# Options

`docs/generate.py` makes this page from the code. Every command also takes `--json`, and lists its
own options with `--help-all`. In Python each is a keyword: `--max-channels 4` is `max_channels=4`.
"""


def options_page() -> str:
    rows: dict[str, dict[str, str]] = {}
    takers: dict[str, dict[str, None]] = {}
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        for option in command.params:
            if option.param_type_name == "option" and option.name != "as_json":
                is_shared = option.rich_help_panel not in (None, "Options")
                title = option.rich_help_panel if is_shared else f"ictus {name}"
                rows.setdefault(title, {}).setdefault(option.name, _row(option))
                takers.setdefault(title, {}).update({f"`{name}`": None} if is_shared else {})
    lines = [_INTRODUCTION]
    for title in sorted(rows, key=lambda title: bool(takers[title])):
        lines += [f"## {title}\n", *[f"For {', '.join(takers[title])}.\n"] * bool(takers[title])]
        lines += ["| Option | Meaning |", "|---|---|", *rows[title].values(), ""]
    return "\n".join(lines)


def _row(option: Any) -> str:
    value = "" if option.is_flag else f" {option.metavar}".replace("|", "/")
    default = f" Default: {option.default}." if option.default else ""
    return f"| `{max(option.opts, key=len)}{value}` | {option.help}{default} |"


def alarm_picture() -> bytes:
    """The first seizure in the demo's report."""
    with tempfile.TemporaryDirectory() as folder:
        page = Path(ictus.demo(folder)["report"]).read_text(encoding="utf-8")
    return base64.b64decode(re.findall(r'around this seizure" src="[^,]*,([^"]*)"', page)[0])


if __name__ == "__main__":
    (FOLDER / "options.md").write_text(options_page(), encoding="utf-8")
    (FOLDER / "alarm.png").write_bytes(alarm_picture())

"""Seizures found, false alarms and latency on the real excerpts, as a Markdown table.

Each argument is one set of flags for `ictus evaluate`; without any, the default and the presets.
"""

import json
import shlex
import subprocess
import sys

from excerpts import DATA

SETS = ("chbmit-18ch", "chbmit-2ch", "siena")


def main() -> None:
    print("| Flags | Excerpts | Found | False alarms | Mean latency | Median |")
    print("|---|---|--:|--:|--:|--:|")
    for flags in sys.argv[1:] or ["", "--preset low-latency", "--preset shoeb2003"]:
        for name in SETS:
            command = [sys.executable, "-m", "ictus", "evaluate", DATA / name, "--json"]
            result = json.loads(subprocess.check_output([*command, *shlex.split(flags)]))
            print(
                f"| {f'`{flags}`' if flags else 'none'} | {name} "
                f"| {result['found']} of {result['seizures']} "
                f"| {result['false_alarms']} in {60 * result['background_hours']:.0f} min "
                f"| {result['latency_mean_s']:.1f} s | {result['latency_median_s']:.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()

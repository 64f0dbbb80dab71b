"""Arguments that several commands share."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

from ictus_trainer.base.options import flag, options_of

Command = Callable[..., None]

ModelPath = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A model file from `ictus train`.")
]
Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="Recordings, or folders of them.")
]
OptionalPaths = Annotated[
    list[Path] | None, typer.Argument(metavar="[PATH...]", help="Recordings, or folders of them.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Target = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="host, or emulated: cortex-m0plus, cortex-m4, cortex-m33, rv32imc."
    ),
]
Source = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Use this folder of C, not freshly generated C.")
]
SourcePrefix = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which detector, if the folder holds several.")
]
Compiler = Annotated[
    str | None, typer.Option(metavar="NAME", help="zig, gcc (the target's own) or a command.")
]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a self-contained HTML page.")
]
Cflags = Annotated[str, typer.Option(metavar="FLAGS", help="More compiler flags, such as -Os.")]


def with_options(*classes: type[Any]) -> Callable[[Command], Command]:
    """Gives a command a flag for each option of the classes. They arrive as `**options`."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        parameters = {n: p for n, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
        for name, option in (each for cls in classes for each in options_of(cls).items()):
            default = f"{option.default:g}" if isinstance(option.default, float) else option.default
            shown = option.help + ("" if default is None else f" Default: {default}.")
            info = typer.Option(
                flag(name), metavar=option.metavar, help=shown, rich_help_panel=option.group
            )
            kind = list[str] if option.metavar.startswith("PATH") else str
            parameters.setdefault(
                name,
                Parameter(
                    name,
                    Parameter.KEYWORD_ONLY,
                    default=None,
                    annotation=Annotated[kind | None, info],
                ),
            )
        command.__signature__ = signature.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]
        return command

    return decorate


def spread_paths(words: list[str]) -> list[str]:
    """Repeats --background before each path after it, or a shell's `*` would add to the patient."""
    spread: list[str] = []
    is_open = False
    for word in words:
        if word.startswith("-"):
            is_open = word == "--background"
        elif is_open and spread[-1] != "--background":
            spread.append("--background")
        spread.append(word)
    return spread

"""The command line: one module for each command, each a thin layer over the API."""

import sys

INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """Imports only now, so that a Ctrl-C during the imports is caught too."""
    try:
        from ictus.cli.commands import run

        run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except ImportError as error:  # as which a compiled module reports being interrupted
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            sys.exit(INTERRUPTED)
        raise


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(name)
    from ictus.cli.commands import app

    return app

"""What ictus raises and warns. A message names the file, the cause and the remedy."""

import warnings


class IctusError(Exception):
    """Bad input, or a missing tool. The command line exits with 2."""

    exit_status = 2


class IctusWarning(UserWarning):
    """The work went on, but the user should know how."""


def warn(message: str) -> None:
    warnings.warn(message, IctusWarning, stacklevel=2)

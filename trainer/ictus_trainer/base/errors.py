"""What ictus raises and warns. A message names the file, the cause and the remedy."""

import warnings


class IctusError(Exception):
    """Bad input, or a missing tool. The command line exits with 2."""

    exit_status = 2


class IctusWarning(UserWarning):
    """The work went on, but the user should know how."""


def warn(message: str) -> None:
    warnings.warn(message, IctusWarning, stacklevel=2)


class NothingToLearnError(IctusError):
    """The recordings lack one of the two classes."""


class BudgetError(IctusError):
    """No detector fits the flash and RAM given. The command line exits with 1."""

    exit_status = 1

    def __init__(self, message: str, smallest_flash_bytes: int, smallest_ram_bytes: int) -> None:
        super().__init__(message, smallest_flash_bytes, smallest_ram_bytes)
        self.smallest_flash_bytes = smallest_flash_bytes
        self.smallest_ram_bytes = smallest_ram_bytes

    def __str__(self) -> str:
        return str(self.args[0])

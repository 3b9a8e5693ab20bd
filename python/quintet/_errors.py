"""The exceptions, one for each kind of error."""
import warnings
from collections.abc import Iterable
from typing import Any


class Error(Exception):
    """Any failure that quintet reports. Its text is one line that says where and why.

    `code` names the cause, such as "division_by_zero", and never changes between versions. `file`,
    `line`, `column` and `address` give the guest's position, and are None where it is unknown.
    `detail` has more lines for a person, and `format` is that of a program that failed to load.
    From `quintet.run`, `report` is the JSON report.
    """

    def __init__(self, message: str, code: str = "usage", *, file: str | None = None,
                 line: int | None = None, column: int | None = None, address: int | None = None,
                 format: str | None = None, detail: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.file = file
        self.line = line
        self.column = column
        self.address = address
        self.format = format
        self.detail = detail
        self.report: dict[str, Any] | None = None
        if detail:
            self.add_note(detail.rstrip("\n"))


class ProgramError(Error):
    """The program is invalid, or it faulted."""


class PeerError(ProgramError):
    """The other party left, broke the protocol, or has another program."""


class UsageError(Error, ValueError):
    """An argument is wrong, or the call is not allowed now."""


class FileError(UsageError, OSError):
    """A file cannot be read or written."""


class LimitError(Error):
    """Fuel, time, memory or another limit ran out."""


class InputWarning(UserWarning):
    """Something in a program or its inputs is probably a mistake."""


def warn(messages: Iterable[str], stacklevel: int) -> None:
    """Issues InputWarnings. `stacklevel` counts from the caller, as that of warnings.warn."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel + 1)

"""What crosses between Python and C: errors, handles, checked arguments, and text."""
import ctypes
import operator
import os
from collections.abc import Callable
from ctypes import byref, c_uint64, c_void_p
from typing import Any, SupportsIndex

from . import _glue
from ._capi import glue, lib
from ._errors import Error, FileError, LimitError, PeerError, ProgramError, UsageError

_ERROR_OF_KIND = {1: ProgramError, 2: UsageError, 3: LimitError}
_ERROR_OF_CODE = {"io": FileError, "connection": PeerError, "protocol": PeerError,
                  "peer_mismatch": PeerError}


def address_of(function: Any) -> int:
    """The address of a C function."""
    return c_void_p.from_buffer(function).value or 0


def text_of(raw: bytes | bytearray) -> str:
    """Text from the library, in which a guest may have put any bytes."""
    return raw.decode(errors="backslashreplace")


def c_string(value: str | bytes | os.PathLike[str]) -> bytes:
    raw = os.fsencode(value)
    if b"\0" in raw:
        raise UsageError("a name or an option holds a NUL character")
    return raw


def unsigned(name: str, value: SupportsIndex, bits: int = 64) -> int:
    """Checks the range, since ctypes would drop the bits that do not fit."""
    number = operator.index(value)
    if not 0 <= number < 1 << bits:
        raise UsageError(f"{name} must be from 0 to {(1 << bits) - 1}, not {number}")
    return number


def _exception_of(error: int) -> Error:
    code = lib.error_code_name(lib.error_get_code(error)).decode()
    address = c_uint64()
    has_address = lib.error_address(error, byref(address))
    return _ERROR_OF_CODE.get(code, _ERROR_OF_KIND[lib.error_get_kind(error)])(
        text_of(lib.error_message(error)), code,
        file=os.fsdecode(lib.error_file(error)) or None,
        line=lib.error_line(error) or None, column=lib.error_column(error) or None,
        address=address.value if has_address else None,
        format=lib.error_format(error).decode() or None, detail=text_of(lib.error_detail(error)))


def call(function: Any, *arguments: Any) -> None:
    """Calls a function that can fail. What a callback raised comes before the library's error."""
    try:
        error = function(*arguments)
    finally:
        raised = _glue.take_exception()
    if error:
        raised = raised if raised is not None else _exception_of(error)
        lib.error_free(error)
    if raised is not None:
        try:
            raise raised
        finally:
            del raised  # its traceback holds this frame, and the cycle would hold every handle


class Handle:
    """Owns what a function of the library makes and returns through its last parameter.

    A handle is never freed by hand, only dropped. So whatever still uses it keeps it alive: a call
    on another thread, a run whose callback closed the instance, or a view of a region.
    """

    def __init__(self, make: Any, free: Any, *arguments: Any) -> None:
        self._as_parameter_ = pointer = c_void_p()
        try:
            call(make, *arguments, byref(pointer))
        finally:
            self._owner = pointer.value and _glue.own(pointer.value, address_of(free))


class Sink:
    """The context of glue_write."""

    def __init__(self, take: Callable[[bytes], object]) -> None:
        self._take = take

    def write(self, address: int, size: int) -> None:
        self._take(ctypes.string_at(address, size))


def _pieces(invoke: Callable[..., None], *arguments: Any) -> list[bytes]:
    pieces: list[bytes] = []
    sink = Sink(pieces.append)
    invoke(*arguments, glue.glue_write, id(sink))
    return pieces


def collect(invoke: Callable[..., None], *arguments: Any) -> bytes:
    """All that a function writes whose last parameters are a quintet_write_fn and its context."""
    return b"".join(_pieces(invoke, *arguments))


def messages(invoke: Callable[..., None], *arguments: Any) -> list[str]:
    """The same for a function that writes one message at a time."""
    return [text_of(piece) for piece in _pieces(invoke, *arguments)]

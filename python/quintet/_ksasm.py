"""KSASM, the typed vector machine."""
import ctypes
from collections.abc import Callable

from ._calls import collect, text_of, unsigned
from ._capi import glue, lib
from ._errors import UsageError
from ._instance import Instance


class KsasmInstance(Instance):
    """A KSASM machine, with devices and handlers in Python. A handler of None removes it."""

    _formats = ("ksasm",)

    def attach_device(self, id: int, *, read: Callable[[int, int], bytes] | None = None,
                      write: Callable[[int, bytes], object] | None = None) -> None:
        """Makes a device that `devmap` can name, in place of any other of that id.

        `read(offset, size)` returns `size` bytes, and `write(offset, data)` takes a store. The
        guest chooses the offset. Without them the device gives zeros and ignores stores.
        """
        def load(offset: int, address: int, size: int) -> None:
            data = bytes(size) if read is None else memoryview(read(offset, size)).tobytes()
            if len(data) != size:
                raise UsageError(f"device {id} was asked for {size} bytes, and gave {len(data)}")
            ctypes.memmove(address, data, size)

        def store(offset: int, address: int, size: int) -> None:
            if write is not None:
                write(offset, ctypes.string_at(address, size))

        id = unsigned("id", id)
        with self._lock:
            self._call(lib.ksasm_attach_device, id, glue.glue_ksasm_read, glue.glue_ksasm_write,
                       self._context(id, load=load, store=store))

    def on_debug(self, handler: Callable[[bytes | str], object] | None) -> None:
        """Gives `handler` the bytes of each `debugstr`, and the values of each `debug` as a str.

        They then no longer reach the report or `print`.
        """
        def adapt(take: Callable[[bytes | str], object]) -> Callable[..., None]:
            def handle(is_string: int, address: int, size: int) -> None:
                text = ctypes.string_at(address, size)
                take(text if is_string else text_of(text))
            return handle

        self._set_handler(lib.ksasm_on_debug, glue.glue_ksasm_debug, handler, adapt)

    def on_frame(self, handler: Callable[[int], object] | None) -> None:
        """Calls `handler(frames)` at each `sleep`, in place of the option `frames`.

        It may return PAUSE.
        """
        self._set_handler(lib.ksasm_on_frame, glue.glue_tick, handler)

    @property
    def frames(self) -> int:
        """The frames slept so far."""
        frames = ctypes.c_uint64()
        self._call(lib.ksasm_frames, ctypes.byref(frames))
        return frames.value

    @property
    def terminal(self) -> str:
        """The built-in terminal: 16 lines of 32 characters."""
        return text_of(collect(self._call, lib.ksasm_terminal))

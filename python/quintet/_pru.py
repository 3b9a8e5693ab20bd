"""PRU Speak, on a virtual clock."""
from collections.abc import Callable
from ctypes import POINTER, byref, c_bool, c_int32, c_size_t, c_uint64

from ._calls import c_string, unsigned
from ._capi import glue, lib
from ._instance import Instance


class PruInstance(Instance):
    """A simulated board. Its handlers may return PAUSE, and a handler of None removes it."""

    _formats = ("pru",)

    def on_output(self, handler: Callable[[int, str, int, int], object] | None) -> None:
        """Calls `handler(time_us, array, index, value)` after each SET of an array such as DIO."""
        self._set_handler(lib.pru_on_output, glue.glue_pru_output, handler)

    def on_wait(self, handler: Callable[[int], object] | None) -> None:
        """Calls `handler(time_us)` after each WAIT, with the clock's new time."""
        self._set_handler(lib.pru_on_wait, glue.glue_tick, handler)

    def pin(self, pin: int) -> bool:
        """The level of a DIO pin."""
        level = c_bool()
        self._call(lib.pru_get_pin, unsigned("pin", pin, 8), byref(level))
        return level.value

    def set_pin(self, pin: int, level: bool, time_us: int = 0) -> None:
        """Sets a DIO pin once the clock reaches `time_us`, or now if it has."""
        self._call(lib.pru_set_pin, unsigned("pin", pin, 8), bool(level),
                   unsigned("time_us", time_us))

    @property
    def time_us(self) -> int:
        """The virtual clock, which only WAIT and `advance_clock` move."""
        time_us = c_uint64()
        self._call(lib.pru_get_clock, byref(time_us))
        return time_us.value

    def advance_clock(self, microseconds: int) -> None:
        """Lets virtual time pass."""
        self._call(lib.pru_advance_clock, unsigned("microseconds", microseconds))

    def find_variable(self, name: str) -> tuple[int, int]:
        """The address and the number of cells of a variable or an array, as `read` takes them."""
        address, count = c_uint64(), c_size_t()
        self._call(lib.pru_find_variable, c_string(name), byref(address), byref(count))
        return address.value, count.value

    @property
    def returns(self) -> list[int]:
        """The value of every GET."""
        values, count = POINTER(c_int32)(), c_size_t()
        with self._borrowing():
            self._call(lib.pru_returns, byref(values), byref(count))
            return list(values[:count.value])

    def clear_records(self) -> None:
        """Forgets the returns and events so far, to keep an endless script within `max_events`."""
        self._call(lib.pru_clear_records)

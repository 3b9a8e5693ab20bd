"""The Programmable Synth Controller."""
import ctypes
from collections.abc import Callable

from ._capi import PSC_SCREEN_ADDRESS, PSC_SCREEN_HEIGHT, PSC_SCREEN_WIDTH, glue, lib
from ._instance import Instance


class PscInstance(Instance):
    """A controller, with its interrupts handled in Python."""

    _formats = ("psc",)

    def on_interrupt(self, handler: Callable[[int, int, int], object] | None) -> None:
        """Calls `handler(number, address, count)` at each INT, with the words attached to it.

        It may return PAUSE. With a handler, interrupts are not recorded in the report.
        """
        self._set_handler(lib.psc_on_interrupt, glue.glue_psc_interrupt, handler)

    def screen(self) -> memoryview:
        """A copy of the screen: 128 rows of 160 pixels in RGB565, indexed `[row, column]`."""
        count = PSC_SCREEN_WIDTH * PSC_SCREEN_HEIGHT
        pixels = (ctypes.c_uint16 * count)()
        self._call(lib.instance_read, PSC_SCREEN_ADDRESS, pixels, count, 2)
        return memoryview(pixels).cast("B").cast("H", (PSC_SCREEN_HEIGHT, PSC_SCREEN_WIDTH))

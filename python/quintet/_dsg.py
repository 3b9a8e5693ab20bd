"""SpiNNaker data specifications."""
import ctypes
import enum
from dataclasses import dataclass, field

from . import _capi
from ._calls import Handle, collect, unsigned
from ._capi import lib
from ._instance import Instance


class RegionKind(enum.Enum):
    """What a slot holds."""

    EMPTY = 0
    FILLED = 1
    UNFILLED = 2
    """Has room in the image, and is all zeros."""
    REFERENCE = 3
    """Stands for the region of another core that has its label."""


@dataclass(frozen=True)
class Region:
    """A region of a core's memory."""

    kind: RegionKind
    size: int
    written: int
    """The furthest that its pointer has been."""
    offset: int
    """Its place in the image."""
    label: int | None
    data: memoryview = field(repr=False)
    """Its `size` bytes if it is filled, and otherwise none. They are read-only, and stay valid for
    as long as they are kept. Once the spec has ended they are the region itself, not a copy."""


def _view(owner: Handle, address: int, size: int) -> memoryview:
    content = (ctypes.c_ubyte * size).from_address(address)
    vars(content)["owner"] = owner
    return memoryview(content).cast("B").toreadonly()


class DsgInstance(Instance):
    """A spec, which builds the memory image of a core."""

    _formats = ("dsg",)
    _viewed = False

    def region(self, slot: int) -> Region:
        """What one of the 32 slots holds."""
        struct = _capi.DsgRegion()
        with self._borrowing() as handle:
            self._call(lib.dsg_get_region, unsigned("slot", slot, 32), ctypes.byref(struct))
            if not struct.bytes:
                data = memoryview(b"")
            elif self._ended:
                self._viewed = True
                data = _view(handle, struct.bytes, struct.size)
            else:  # the rest of the spec may free the region
                data = memoryview(ctypes.string_at(struct.bytes, struct.size))
        return Region(RegionKind(struct.kind), struct.size, struct.written, struct.offset,
                      None if struct.label < 0 else struct.label, data)

    @property
    def regions(self) -> dict[int, Region]:
        """The regions by slot, without the empty slots."""
        with self._lock:
            regions = {slot: self.region(slot) for slot in range(_capi.DSG_SLOTS)}
        return {slot: each for slot, each in regions.items() if each.kind != RegionKind.EMPTY}

    def image(self) -> bytes:
        """The image that a loader sends to the core, once the spec has ended."""
        return collect(self._call, lib.dsg_write_image)

    def reset(self) -> None:
        """Goes back to before the first command. Views of the regions keep what they show."""
        with self._lock:
            if not self._viewed:
                return super().reset()
            self._require_idle()
            self._open_handle()
            self._ended = False
            self._handle = self._new_handle()  # the old one now belongs to the views
            self._viewed = False

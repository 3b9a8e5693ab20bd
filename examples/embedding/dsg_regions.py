#!/usr/bin/env python3
"""Turns a DSG spec into its regions, through quintet's C API and nothing but ctypes.

    python3 dsg_regions.py ../dsg/connector.dsg [--library build/release/libquintet.so]
"""
import argparse
import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

SLOTS = 32
FILLED = 1
NO_FUEL_LIMIT = 2**64 - 1


class QuintetError(Exception):
    pass


class LoadOptions(ctypes.Structure):
    """The library takes any leading part of the C struct."""

    _fields_ = [("struct_size", c_size_t), ("format", c_char_p)]


class Region(ctypes.Structure):
    _fields_ = [("struct_size", c_size_t), ("bytes", c_void_p), ("size", c_uint64),
                ("written", c_uint64), ("offset", c_uint64), ("label", c_int64), ("kind", c_uint64)]


SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "error_message": (c_char_p, [c_void_p]),
    "error_free": (None, [c_void_p]),
    "program_load": (c_void_p, [c_char_p, c_char_p, c_size_t, POINTER(LoadOptions), c_void_p]),
    "program_free": (None, [c_void_p]),
    "instance_new": (c_void_p, [c_void_p, c_void_p, c_void_p]),
    "instance_run": (c_void_p, [c_void_p, c_uint64, c_void_p]),
    "instance_free": (None, [c_void_p]),
    "dsg_get_region": (c_void_p, [c_void_p, c_uint32, POINTER(Region)]),
}


class Quintet:
    """ctypes releases the interpreter's lock in each call, so threads run specs in parallel."""

    def __init__(self, path: str = "libquintet.so.0") -> None:
        self.library = ctypes.CDLL(path)
        for name, (result, arguments) in SIGNATURES.items():
            function = getattr(self.library, f"quintet_{name}")
            function.restype, function.argtypes = result, arguments

    def check(self, error: int | None) -> None:
        if error:
            message = self.library.quintet_error_message(error).decode(errors="replace")
            self.library.quintet_error_free(error)
            raise QuintetError(message)

    def regions(self, spec: bytes, name: str = "spec") -> dict[int, bytes]:
        """What the spec wrote to each region: the bytes that a loader sends to the core."""
        c, program, instance = self.library, c_void_p(), c_void_p()
        options = LoadOptions(ctypes.sizeof(LoadOptions), b"dsg")
        region = Region(ctypes.sizeof(Region))
        try:
            self.check(c.quintet_program_load(name.encode(), spec, len(spec), byref(options),
                                              byref(program)))
            self.check(c.quintet_instance_new(program, None, byref(instance)))
            self.check(c.quintet_instance_run(instance, NO_FUEL_LIMIT, None))
            found = {}
            for slot in range(SLOTS):
                self.check(c.quintet_dsg_get_region(instance, slot, byref(region)))
                if region.kind == FILLED:
                    # A copy, since the region's own bytes go with the instance.
                    found[slot] = ctypes.string_at(region.bytes, region.written)
            return found
        finally:
            c.quintet_instance_free(instance)
            c.quintet_program_free(program)


def main() -> None:
    parser = argparse.ArgumentParser(description="Lists the regions that a DSG spec fills.")
    parser.add_argument("spec", type=Path)
    parser.add_argument("--library", default="libquintet.so.0")
    options = parser.parse_args()
    try:
        regions = Quintet(options.library).regions(options.spec.read_bytes(), options.spec.name)
    except (QuintetError, OSError) as error:
        sys.exit(str(error))
    for slot, content in regions.items():
        print(f"region {slot}: {len(content)} bytes, starting {content[:16].hex(' ', 4)}")


if __name__ == "__main__":
    main()

"""Small programs for the tests of the Python package."""
import importlib.util
import struct
import unittest
from typing import Any

import quintet

needs_numpy = unittest.skipUnless(importlib.util.find_spec("numpy"), "numpy is not installed")

# Region 1 is large enough to be mapped, and gets the word 7. Region 2 is unfilled, with label 5.
REGION_SIZE = 1 << 20
SPEC = struct.pack("<9I", 0x1020_0001, REGION_SIZE, 0x2020_00C2, 5000, 5, 0x0500_0100,
                   0x1420_2001, 7, 0x0FF0_0000)

SOURCES = {
    "core.dsg": SPEC,
    "spin.psc": b"loop: INC 0010\nJCN F, 0000, loop\n",
    "divide.bs": b"SET a, 1\nDIV a, b\n",
    "print.ksasm": b"debug:u8 $(4), $(2)\nsleep:u8 _, $(1)\nCONST:\n",
    "interrupt.psc": b"INTM 05, 0010, 0010\nloop: INC 0010\nINT 05\nJCN F, 0000, loop\n",
    "device.ksasm": b"""devmap:p24*2 $(4096, 2), $(7, 10)
        loop: copy:u8 $[4097], $[4096]
        debugstr:p24 $(dot), $(1)
        sleep:u8 _, $(1)
        jump:p24 _, loop
        :u8 dot: "."
        CONST:
        """,
    "button.bs": b"LBL top\nWAIT 1\nADD waits, 1\nIF (DIO[3] == 0) GOTO top\n"
                 b"SET PWM[1], waits\nGET waits\n",
    # Inputs a, b and c of 2, 2 and 1 bits; the outputs are a & b, and the first wire of a, ^ c.
    "three.txt": b"3 8\n3 2 2 1\n2 2 1\n\n2 1 0 2 5 AND\n2 1 1 3 6 AND\n2 1 0 4 7 XOR\n",
    # The AND of two inputs of two bits.
    "and.txt": b"2 6\n2 2 2\n1 2\n\n2 1 0 2 4 AND\n2 1 1 3 5 AND\n",
}


def load(name: str, **options: Any) -> quintet.Program:
    return quintet.Program(SOURCES[name], name=name, **options)


def start(name: str, **options: Any) -> Any:
    return quintet.Instance(load(name), **options)

"""Python integers as a circuit's inputs and outputs."""
import ctypes
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, SupportsIndex

from ._calls import call
from ._errors import UsageError
from ._program import Program

ALICE, BOB = 0, 1
_PARTY_NAMES = ("Alice", "Bob")
_PCF2_WORD_BITS = 32
_PCF2_NEGATIVE_BITS = 512  # as on the command line, since a PCF2 program states no width

Input = SupportsIndex | Sequence[SupportsIndex]
"""All of a party's input as one integer, or one for each Bristol input or each PCF2 word."""


def _fit(party: int, number: int, bits: int) -> int:
    """A negative number becomes its two's complement. Messages never repeat an input."""
    if not -(1 << bits >> 1) <= number < 1 << bits:
        raise UsageError(f"an input of {_PARTY_NAMES[party]}'s does not fit in {bits} bits")
    return number % (1 << bits)


def _join(party: int, given: Any, widths: Sequence[int] | None, msb_first: bool) -> int:
    if not isinstance(given, list | tuple) and not getattr(given, "ndim", 0):
        number = operator.index(given)
        if widths is not None:
            if number < 0 and len(widths) > 1:
                raise UsageError("Bob has several inputs, so give a negative one in a list of all")
            return _fit(party, number, sum(widths))
        return number if number >= 0 else _fit(party, number, _PCF2_NEGATIVE_BITS)
    if widths is None:
        widths = [_PCF2_WORD_BITS] * len(given)
    elif len(given) != len(widths):
        raise UsageError(f"the circuit takes {len(widths)} inputs from {_PARTY_NAMES[party]}, "
                         f"not {len(given)}")
    parts = [f"{_fit(party, operator.index(part), bits):0{bits}b}"
             for part, bits in zip(given, widths) if bits]
    return int("0" + "".join(parts if msb_first else reversed(parts)), 2)


def pack(program: Program, party: int, inputs: Iterable[Input],
         bit_order: object) -> tuple[bytes, int]:
    """One party's inputs as little-endian integers of one size, and that size."""
    widths = program.input_widths
    if widths is not None:
        widths = widths[:1] if party == ALICE else widths[1:]
    numbers = [_join(party, each, widths, bit_order == "msb") for each in inputs]
    size = (max(numbers, default=0).bit_length() + 7) // 8
    return b"".join([number.to_bytes(size, "little") for number in numbers]), size


def value_reader(program: Program, function: Any, owner: object) -> Callable[[int], list[int]]:
    """Gives the values of a pair or a run, by a C function that copies one of them."""
    buffers = [ctypes.create_string_buffer((bits + 7) // 8) for bits in program.output_widths or ()]

    def read(run: int) -> list[int]:
        for index, buffer in enumerate(buffers):
            call(function, owner, run, index, buffer, len(buffer))
        return [int.from_bytes(buffer.raw, "little") for buffer in buffers]
    return read

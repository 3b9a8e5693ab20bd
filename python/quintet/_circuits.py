"""PCF2 and Bristol circuits, run in the clear on Python integers."""
import operator
from collections.abc import Iterable, Sequence
from ctypes import POINTER, byref, c_size_t, c_uint32, c_uint64
from dataclasses import dataclass
from typing import NamedTuple, SupportsIndex

from ._calls import unsigned
from ._capi import lib
from ._errors import UsageError
from ._instance import Instance

ALICE, BOB = 0, 1

Input = SupportsIndex


@dataclass(frozen=True)
class Outputs:
    """What a circuit gives for one pair of inputs: each party's 32-bit words."""

    alice: list[int]
    bob: list[int]


class Gates(NamedTuple):
    """The gates that have run on unknown wires."""

    all: int
    non_xor: int


def pack(inputs: Sequence[Input]) -> tuple[bytes, int]:
    """Little-endian integers of one size, and that size."""
    numbers = [operator.index(each) for each in inputs]
    if min(numbers, default=0) < 0:
        raise UsageError("an input is negative")
    size = (max(numbers, default=0).bit_length() + 7) // 8
    return b"".join([number.to_bytes(size, "little") for number in numbers]), size


class CircuitInstance(Instance):
    """A circuit with both parties' inputs at hand. For a secure run, see `garble`."""

    _formats = ("pcf2", "bristol")

    def compute(self, alice: Input = 0, bob: Input = 0) -> Outputs:
        """Runs the circuit to its end on one pair of inputs."""
        return self.compute_many([(alice, bob)])[0]

    def compute_many(self, pairs: Iterable[tuple[Input, Input]]) -> list[Outputs]:
        """Runs the circuit to its end on many pairs at once, bit-sliced."""
        pairs = list(pairs)
        if not pairs:
            return []
        with self._lock:
            self.set_inputs(pairs)
            self._run_to_end()
            return [self.outputs(index) for index in range(len(pairs))]

    def set_inputs(self, pairs: Iterable[tuple[Input, Input]]) -> None:
        """Resets the instance and gives it pairs of Alice's and Bob's inputs, for `run`."""
        pairs = list(pairs)
        self._change(lib.pcf2_set_inputs, len(pairs), *pack([alice for alice, _ in pairs]),
                     *pack([bob for _, bob in pairs]))

    def outputs(self, pair: int = 0) -> Outputs:
        """The outputs so far for one of the pairs."""
        with self._borrowing():
            return Outputs(*(self._words(unsigned("pair", pair), party) for party in (ALICE, BOB)))

    @property
    def gates(self) -> Gates:
        """The gates so far."""
        every, non_xor = c_uint64(), c_uint64()
        self._call(lib.pcf2_gates, byref(every), byref(non_xor))
        return Gates(every.value, non_xor.value)

    def _words(self, pair: int, party: int) -> list[int]:
        words, count = POINTER(c_uint32)(), c_size_t()
        self._call(lib.pcf2_outputs, pair, party, byref(words), byref(count))
        return list(words[:count.value])

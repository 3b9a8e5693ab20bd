"""PCF2 and Bristol circuits, run in the clear."""
from collections.abc import Iterable
from ctypes import POINTER, byref, c_size_t, c_uint32, c_uint64
from dataclasses import dataclass
from typing import Any, NamedTuple

from ._calls import call, unsigned
from ._capi import lib
from ._errors import warn
from ._instance import Instance
from ._program import Program
from ._values import ALICE, BOB, Input, pack, value_reader


@dataclass(frozen=True, slots=True)
class Outputs:
    """What a circuit gives for one pair of inputs."""

    alice: list[int]
    """Alice's 32-bit words."""
    bob: list[int]
    values: list[int]
    """One for each output of a Bristol header, and none for PCF2."""


class Gates(NamedTuple):
    """The report's `gates` and `non_xor_gates`."""

    all: int
    non_xor: int


class CircuitInstance(Instance):
    """A circuit with both parties' inputs at hand. For a secure run, see `garble`.

    An input is an integer, or a list with one for each Bristol input or each PCF2 word. A negative
    one is taken in two's complement.
    """

    _formats = ("pcf2", "bristol")

    def __init__(self, program: Program, **options: Any) -> None:
        self._bit_order = options.get("bit_order") or program._bit_order
        super().__init__(program, **options)

    def compute(self, alice: Input = 0, bob: Input = 0) -> Outputs:
        """Runs the circuit to its end on one pair of inputs."""
        return self._compute([(alice, bob)])[0]

    def compute_many(self, pairs: Iterable[tuple[Input, Input]]) -> list[Outputs]:
        """Runs the circuit to its end on many pairs at once, bit-sliced."""
        pairs = list(pairs)
        return self._compute(pairs) if pairs else []

    def set_inputs(self, pairs: Iterable[tuple[Input, Input]]) -> None:
        """Resets the instance and gives it pairs of Alice's and Bob's inputs, for `run`."""
        pairs = list(pairs)
        alice = pack(self.program, ALICE, (alice for alice, _ in pairs), self._bit_order)
        bob = pack(self.program, BOB, (bob for _, bob in pairs), self._bit_order)
        with self._lock:
            self._change(lib.pcf2_set_inputs, len(pairs), *alice, *bob)
            self._ended = False

    def outputs(self, pair: int = 0) -> Outputs:
        """The outputs so far for one of the pairs. It has `values` once the circuit has ended."""
        return self._outputs([unsigned("pair", pair)])[0]

    @property
    def gates(self) -> Gates:
        """The gates so far."""
        every, non_xor = c_uint64(), c_uint64()
        self._call(lib.pcf2_gates, byref(every), byref(non_xor))
        return Gates(every.value, non_xor.value)

    def _compute(self, pairs: list[tuple[Input, Input]]) -> list[Outputs]:
        with self._lock:
            self.set_inputs(pairs)
            self._run_to_end()
            warn(self.warnings, stacklevel=3)
            return self._outputs(range(len(pairs)))

    def _outputs(self, pairs: Iterable[int]) -> list[Outputs]:
        first, count = POINTER(c_uint32)(), c_size_t()
        results = byref(first), byref(count)

        def words(pair: int, party: int) -> list[int]:
            call(lib.pcf2_outputs, handle, pair, party, *results)
            return list(first[:count.value])

        with self._borrowing() as handle:
            values = value_reader(self.program, lib.bristol_value, handle)
            return [Outputs(words(pair, ALICE), words(pair, BOB),
                            values(pair) if self._ended else []) for pair in pairs]

"""Either side of a secure two-party computation."""
from ctypes import POINTER, byref, c_size_t, c_uint32, cast
from dataclasses import dataclass
from typing import Any

from ._calls import Handle
from ._capi import lib
from ._channel import Channel
from ._circuits import ALICE, BOB, Input, pack
from ._options import InstanceOptions
from ._program import Program, Source


@dataclass(frozen=True)
class PartyResult:
    """What one party learns."""

    words: list[int]
    and_gates: int


def _run_party(party: int, program: Program | Source, input: Input, channel: Any,
               options: dict[str, Any]) -> PartyResult:
    if not isinstance(program, Program):
        program = Program(program)
    engine = InstanceOptions(options)
    link = Channel(channel, engine.struct.timeout_seconds)
    with link.prepared():
        result = Handle(lib.pcf2_run_party, lib.party_result_free, program._open_handle(), party,
                        *pack([input]), byref(link.struct), byref(engine.struct))
    count = c_size_t()
    words = cast(lib.party_result_outputs(result, byref(count)), POINTER(c_uint32))
    return PartyResult(list(words[:count.value]), lib.party_result_and_gates(result))


def garble(program: Program | Source, input: Input, channel: Any, **options: Any) -> PartyResult:
    """Alice."""
    return _run_party(ALICE, program, input, channel, options)


def evaluate(program: Program | Source, input: Input, channel: Any, **options: Any) -> PartyResult:
    """Bob."""
    return _run_party(BOB, program, input, channel, options)

"""Either side of a secure two-party computation."""
from collections.abc import Iterable
from ctypes import POINTER, byref, c_size_t, c_uint32, cast
from dataclasses import dataclass
from typing import Any

from . import _capi
from ._calls import Handle, call, messages, unsigned
from ._capi import lib
from ._channel import Channel
from ._errors import UsageError, warn
from ._options import ENGINE, InstanceOptions, take
from ._program import Program, Source
from ._values import ALICE, BOB, Input, pack, value_reader


@dataclass(frozen=True, slots=True)
class PartyOutputs:
    """What one party learns from one run."""

    words: list[int]
    """Its own 32-bit words."""
    values: list[int]
    """One for each output of a Bristol header, and none for PCF2."""


@dataclass(frozen=True)
class PartyResult:
    """What one party learns from one connection."""

    runs: list[PartyOutputs]
    and_gates: int
    """The number of garbled tables, in all runs."""
    warnings: list[str]

    @property
    def words(self) -> list[int]:
        """The words of every run, one after another."""
        return [word for run in self.runs for word in run.words]

    @property
    def values(self) -> list[int]:
        """The values of every run, one after another."""
        return [value for run in self.runs for value in run.values]


def _result_of(program: Program, result: Handle) -> PartyResult:
    count = c_size_t()
    values = value_reader(program, lib.party_result_value, result)

    def outputs(run: int) -> PartyOutputs:
        first = cast(lib.party_result_run_outputs(result, run, byref(count)), POINTER(c_uint32))
        return PartyOutputs(list(first[:count.value]), values(run))

    return PartyResult([outputs(run) for run in range(lib.party_result_runs(result))],
                       lib.party_result_and_gates(result),
                       messages(call, lib.party_result_warnings, result))


def _play(party: int, program: Program | Source, inputs: list[Input], channel: Any,
          runs: int | None, options: dict[str, Any]) -> PartyResult:
    if runs == 0:
        raise UsageError("there must be at least one run")
    party_options = _capi.PartyOptions(
        runs=unsigned("runs", runs or 0),
        protocol=unsigned("protocol", options.pop("protocol", None) or 0))
    engine = InstanceOptions(take(options, ENGINE))
    if not isinstance(program, Program):
        program = Program(program, **options)
    elif options:
        raise UsageError(f"{min(options)} is not an option of a party; give it to the Program")
    link = Channel(channel, engine.struct.timeout_seconds)
    with link.prepared():
        handle = Handle(lib.pcf2_run_party_many, lib.party_result_free, program._open_handle(),
                        party, len(inputs), *pack(program, party, inputs, program._bit_order),
                        byref(link.struct), byref(party_options), byref(engine.struct))
    result = _result_of(program, handle)
    warn(result.warnings, stacklevel=3)
    return result


def garble(program: Program | Source, input: Input, channel: Any, *, runs: int | None = 1,
           **options: Any) -> PartyResult:
    """Plays Alice, the garbler, against a peer that calls `evaluate` with the same program.

    `channel` is a connected socket, or any object with `send(data)` and `recv(size)`. The one input
    serves `runs` runs, or with None as many as the peer asks for; each tells the peer more of it.
    The options are `protocol` and those of EngineOptions, and for a path those of Program.
    """
    return _play(ALICE, program, [input], channel, runs, options)


def evaluate(program: Program | Source, input: Input, channel: Any, *, runs: int | None = 1,
             **options: Any) -> PartyResult:
    """Plays Bob, the evaluator. The arguments are as for `garble`."""
    return _play(BOB, program, [input], channel, runs, options)


def garble_many(program: Program | Source, inputs: Iterable[Input], channel: Any,
                **options: Any) -> PartyResult:
    """As `garble`, with one run for each input, all in one connection."""
    inputs = list(inputs)
    return _play(ALICE, program, inputs, channel, len(inputs), options)


def evaluate_many(program: Program | Source, inputs: Iterable[Input], channel: Any,
                  **options: Any) -> PartyResult:
    """As `evaluate`, with one run for each input, all in one connection."""
    inputs = list(inputs)
    return _play(BOB, program, inputs, channel, len(inputs), options)

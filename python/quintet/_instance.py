"""A program's state, and what all formats can do with it."""
import array
import contextlib
import enum
import json
import operator
import threading
from collections.abc import Callable, Iterable, Iterator
from ctypes import byref, c_int64, c_uint32
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Literal, Self, SupportsIndex, cast

from . import _capi
from ._calls import Handle, call, collect, messages, text_of, unsigned
from ._capi import glue, lib
from ._errors import LimitError, UsageError
from ._options import InstanceOptions, fuel_limit
from ._program import Program, Resource

_VALUES_IN_A_READ = 1 << 16


class Stop(enum.Enum):
    """Why a run returned. After all but ENDED, another run resumes it."""

    ENDED = 0
    OUT_OF_FUEL = 2
    TIMED_OUT = 3
    CANCELLED = 4
    PAUSED = 5


PAUSE = Stop.PAUSED
"""A handler returns this to stop the run once the current instruction is complete."""


@dataclass(frozen=True)
class Stats:
    """Instructions count from the last reset, and the rest from the instance's start."""

    instructions: int
    jit_instructions: int
    compilations: int
    code_bytes: int
    invalidations: int
    exits: int
    """From compiled code to the engine."""
    calls: int
    """From compiled code to a function."""
    compile_seconds: float
    jit_unavailable: str
    """Why nothing can be compiled on this system, or ""."""


@dataclass(frozen=True)
class HotPlace:
    """A place in the guest. `reason` says why it stayed in the interpreter, or is ""."""

    place: str
    instructions: int
    compiled: bool
    reason: str


@dataclass(frozen=True)
class Transition:
    """How often compiled code has been left at one place for one reason."""

    place: str
    kind: Literal["call", "exit"]
    reason: str
    times: int


class Context:
    """What the glue calls: its attributes are the functions that glue.c names."""

    def __init__(self, **functions: Callable[..., int | None]) -> None:
        vars(self).update(functions)


def pausing(handler: Callable[..., object]) -> Callable[..., bool]:
    return lambda *arguments: handler(*arguments) is PAUSE


class Instance(Resource):
    """One run of a program, which can be stopped, inspected, resumed and reset.

    `Instance(program)` gives the subclass for the program's format. The options are those of
    EngineOptions, and the format's own. Threads that share an instance take turns, except for
    `cancel`. A callback may read and write its instance, but not run or reset it, nor change its
    handlers.
    """

    _formats: ClassVar[tuple[str, ...]] = ()

    def __new__(cls, program: Program, **options: Any) -> Self:
        if not isinstance(program, Program):
            raise TypeError(f"an Instance is made from a Program, not a {type(program).__name__}")
        chosen = cls
        if cls is Instance:
            chosen = next((each for each in cls.__subclasses__()
                           if program.format in each._formats), cls)
        if chosen._formats and program.format not in chosen._formats:
            raise UsageError(f"a {cls.__name__} cannot run a {program.format} program")
        return super().__new__(chosen)

    def __init__(self, program: Program, **options: Any) -> None:
        self.program = program
        self._options = InstanceOptions(options)
        self._lock = threading.RLock()
        self._in_call = False
        self._ended = False
        # The library has these by address, so none is ever dropped before the instance.
        self._contexts: dict[object, Context] = {}
        self._program_handle = program._open_handle()
        self._handle = self._new_handle()

    def __repr__(self) -> str:
        return f"<quintet.{type(self).__name__} of {self.program.name!r}>"

    def run(self, fuel: int | None = None) -> Stop:
        """Starts or resumes, for at most `fuel` guest instructions, with the GIL released.

        A fault raises an Error. What a callback or a signal handler raises comes out as itself.
        """
        stop = c_uint32()
        with self._lock:
            self._change(lib.instance_run, fuel_limit(fuel), byref(stop))
            self._ended = self._ended or stop.value == Stop.ENDED.value
        return Stop(stop.value)

    def cancel(self) -> None:
        """Stops the run in progress, or else the next one. Any thread may call it at any time."""
        if (handle := self._handle) is not None:
            lib.instance_cancel(handle)

    def reset(self) -> None:
        """Goes back to before the first instruction. Compiled code, handlers and inputs stay."""
        with self._lock:
            self._require_idle()
            self._ended = False
            self._call(lib.instance_reset)

    def read(self, address: int, count: int = 1) -> list[int]:
        """The values at `count` addresses: bytes for KSASM and DSG, PRU cells, or PSC words."""
        end = unsigned("address", address) + unsigned("count", count)
        values: list[int] = []
        with self._lock:
            # In pieces, so that a count past the guest's memory fails before it exhausts ours.
            for start in range(address, end, _VALUES_IN_A_READ):
                piece = (c_int64 * min(end - start, _VALUES_IN_A_READ))()
                self._call(lib.instance_read, start, piece, len(piece), 8)
                values += piece[:]
        return values

    def write(self, address: int, values: Iterable[SupportsIndex]) -> None:
        """Stores a value at each address from `address` on, truncated to the width there."""
        words = array.array("Q", (operator.index(value) % 2**64 for value in values))
        self._call(lib.instance_write, unsigned("address", address), *words.buffer_info(), 8)

    @property
    def position(self) -> str:
        """Where the guest stopped, such as "demo.psc:12"."""
        return text_of(collect(self._call, lib.instance_position))

    @property
    def warnings(self) -> list[str]:
        """The program's warnings, and those of this run, such as for input that was never read."""
        return messages(self._call, lib.instance_warnings)

    def report(self) -> dict[str, Any]:
        """What `quintet run --json` prints."""
        return cast(dict[str, Any], json.loads(collect(self._call, lib.instance_report)))

    def summary(self) -> str:
        """What `quintet run` prints."""
        return text_of(collect(self._call, lib.instance_summary))

    def write_files(self) -> None:
        """Writes the files that options such as `output` name, each whole or not at all."""
        self._call(lib.instance_write_files)

    @property
    def stats(self) -> Stats:
        """What has run and what has been compiled."""
        struct = _capi.Stats()
        with self._borrowing():
            self._call(lib.instance_stats, byref(struct))
            values = {field.name: getattr(struct, field.name) for field in fields(Stats)}
        values["jit_unavailable"] = text_of(values["jit_unavailable"])
        return Stats(**values)

    def hot_places(self, most: int = 10) -> list[HotPlace]:
        """The places that have run the most instructions, the hottest first."""
        places: list[HotPlace] = []
        context = Context(handle=lambda place, instructions, compiled, reason: places.append(
            HotPlace(text_of(place), instructions, bool(compiled), text_of(reason))))
        self._call(lib.instance_hot_places, unsigned("most", most), glue.glue_hot_place,
                   id(context))
        return places

    def transitions(self, most: int = 10) -> list[Transition]:
        """Where and why compiled code has been left, the commonest first."""
        found: list[Transition] = []
        context = Context(handle=lambda place, is_call, reason, times: found.append(
            Transition(text_of(place), "call" if is_call else "exit", text_of(reason), times)))
        self._call(lib.instance_transitions, unsigned("most", most), glue.glue_transition,
                   id(context))
        return found

    def _run_to_end(self, fuel: int | None = None) -> None:
        if self.run(fuel) != Stop.ENDED:
            error = self.report()["error"]
            raise LimitError(error["message"], error["code"])

    def _new_handle(self) -> Handle:
        return Handle(lib.instance_new, lib.instance_free, self._program_handle,
                      byref(self._options.struct))

    def _call(self, function: Any, *arguments: Any) -> None:
        with self._lock:
            was_in_call = self._in_call
            try:
                self._in_call = True
                call(function, self._open_handle(), *arguments)
            finally:
                self._in_call = was_in_call

    @contextlib.contextmanager
    def _borrowing(self) -> Iterator[Handle]:
        """Keeps what the library lends valid, whatever other threads do to the instance."""
        with self._lock:
            handle = self._open_handle()  # this variable outlasts a close()
            yield handle

    def _require_idle(self) -> None:
        if self._in_call:
            raise UsageError("a callback cannot do this to the instance that called it")

    def _change(self, function: Any, *arguments: Any) -> None:
        """A call that a callback may not make."""
        with self._lock:
            self._require_idle()
            self._call(function, *arguments)

    def _context(self, key: object, **functions: Callable[..., int | None]) -> int:
        self._require_idle()
        context = self._contexts.setdefault(key, Context())
        vars(context).update(functions)
        return id(context)

    def _set_handler(self, setter: Any, callback: Any, handler: Callable[..., object] | None,
                     adapt: Callable[[Any], Callable[..., int | None]] = pausing) -> None:
        if handler is not None and not callable(handler):
            raise TypeError(f"a handler is a callable or None, not {type(handler).__name__}")
        with self._lock:
            context = self._context(setter.__name__, handle=adapt(handler))
            self._call(setter, None if handler is None else callback, context)

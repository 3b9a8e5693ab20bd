"""Turns keyword arguments, named as the command line's flags, into the C API's structs."""
import codecs
import ctypes
import math
import operator
import os
import re
import sys
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict

from . import _capi
from ._calls import address_of, c_string, unsigned
from ._capi import glue
from ._errors import UsageError

Size = int | str
"""A number of bytes, or text such as "64K"."""
TextHandler = Callable[[str], object] | bool | None
"""Takes text a piece at a time. True stands for standard error."""

LIMITS = tuple(name for name, *_ in _capi.LoadOptions._fields_ if name.startswith("max_"))
_TIERS = ("auto", "interp", "jit")
_SIZE = re.compile(r"(?P<count>0x[\da-f]+|\d+)(?P<unit>[kmg]?)(i?b)?", re.IGNORECASE)
_SIZE_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30}
_TIME = re.compile(r"(?P<count>\d+\.?\d*|\.\d+)(?P<unit>ms|s|m|h|)")
_TIME_UNITS = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "h": 3600}


class EngineOptions(TypedDict, total=False):
    """How to run. None of these can change a result; docs/python.md describes each."""

    tier: Literal["auto", "interp", "jit"] | None
    timeout: float | str | None
    poll: Callable[[], bool | None] | None
    print: TextHandler
    trace: TextHandler
    dump_jit: TextHandler
    cpu: str | None
    max_code_cache: Size | None
    hot_threshold: int | None
    host_registers: int | None
    verify: bool
    perf_map: bool


ENGINE = tuple(EngineOptions.__annotations__)


def take(options: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Removes the named options, and returns those of them that have a value."""
    taken = {name: options.pop(name, None) for name in names}
    return {name: value for name, value in taken.items() if value is not None}


def fuel_limit(fuel: int | None) -> int:
    return _capi.NO_FUEL_LIMIT if fuel is None else unsigned("fuel", fuel)


def _limit(name: str, value: Size) -> int:
    if isinstance(value, str):
        if not (parts := _SIZE.fullmatch(value)):
            raise UsageError(f"{name} takes a size such as 4096, '64K' or '2G', not {value!r}")
        count = parts["count"].lower()
        value = int(count, 16 if "x" in count else 10) * _SIZE_UNITS[parts["unit"].lower()]
    if value == 0:  # which the library would take for its default
        raise UsageError(f"{name} must be above 0")
    return unsigned(name, value)


def _seconds(value: float | str) -> float:
    if not isinstance(value, str):
        seconds = float(value)
    elif parts := _TIME.fullmatch(value):
        seconds = float(parts["count"]) * _TIME_UNITS[parts["unit"]]
    else:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise UsageError(f"timeout takes a time above zero such as 2.5 or '100ms', not {value!r}")
    return seconds


def _spell(name: str, value: Any) -> bytes:
    if isinstance(value, str | bytes | os.PathLike):
        return c_string(value)
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} takes an integer, text or a path, not {type(value).__name__}")
    spelling = "{:#x}" if name in ("alice", "bob") else "{}"
    return spelling.format(operator.index(value)).encode()


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields for a format's own options, whose names and values the library checks."""
    settings = []
    for name, value in options.items():
        if value is None or value is False:
            continue
        values = value if isinstance(value, list | tuple) else [value]
        spelled = [b"" if each is True and name not in ("alice", "bob") else _spell(name, each)
                   for each in values]
        if name in ("alice", "bob"):
            spelled = [b",".join(spelled)]
        settings += [_capi.Setting(c_string(name.replace("_", "-")), each) for each in spelled]
    return {"settings": (_capi.Setting * len(settings))(*settings), "setting_count": len(settings)}


def load_options(format: str | None, options: dict[str, Any]) -> _capi.LoadOptions:
    limits = {name: _limit(name, value) for name, value in take(options, LIMITS).items()}
    if misplaced := take(options, ENGINE):
        raise UsageError(f"{min(misplaced)} is an option of an instance, not of a program")
    return _capi.LoadOptions(format=None if format is None else c_string(format), **limits,
                             **_settings(options))


def _text_callback(name: str, handler: TextHandler) -> Callable[[int, int], None]:
    write: Any = sys.stderr.write if handler is True else handler
    if not callable(write):
        raise TypeError(f"{name} takes a callable or True, not {type(handler).__name__}")
    # A piece may end within a character.
    decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")

    def callback(address: int, size: int) -> None:
        write(decoder.decode(ctypes.string_at(address, size)))
    return callback


class InstanceOptions:
    """The C struct, and the context of the callbacks in it."""

    def __init__(self, options: dict[str, Any]) -> None:
        if misplaced := take(options, (*LIMITS, "format")):
            raise UsageError(f"{min(misplaced)} is an option of a program, not of an instance")
        engine = take(options, ENGINE)
        self.struct = struct = _capi.InstanceOptions(context=id(self), **_settings(options))

        if (tier := engine.get("tier", "auto")) not in _TIERS:
            raise UsageError(f"tier takes one of {', '.join(_TIERS)}, not {tier!r}")
        struct.tier = _TIERS.index(tier)
        if "timeout" in engine:
            struct.timeout_seconds = _seconds(engine["timeout"])
        if "cpu" in engine:
            struct.cpu = c_string(engine["cpu"])
        if "max_code_cache" in engine:
            struct.max_code_cache = _limit("max_code_cache", engine["max_code_cache"])
        for name in ("hot_threshold", "host_registers"):
            setattr(struct, name, unsigned(name, engine.get(name, 0), 32))
        struct.flags = ((_capi.FLAG_VERIFY if engine.get("verify") else 0)
                        | (_capi.FLAG_PERF_MAP if engine.get("perf_map") else 0))

        for name in ("print", "trace", "dump_jit"):
            if engine.get(name, False) is not False:
                setattr(self, name, _text_callback(name, engine[name]))
                setattr(struct, name, address_of(getattr(glue, f"glue_{name}")))
        self._poll = engine.get("poll", lambda: True)
        struct.poll = address_of(glue.glue_poll if "poll" in engine else glue.glue_poll_signals)

    def poll(self) -> bool:
        answer = self._poll()
        return answer is None or bool(answer)

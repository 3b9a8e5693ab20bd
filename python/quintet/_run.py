"""The command `quintet run`, as a function."""
import dataclasses
import os
import time
from collections.abc import Iterable
from typing import Any

from ._errors import Error, LimitError, ProgramError, UsageError, warn
from ._instance import Instance
from ._options import ENGINE, take
from ._program import LINKING, Program, Source, is_database

Peek = tuple[int, int] | str
"""An address and a count, or the text "ADDRESS:COUNT"."""

_OUTPUT_FILES = ("output", "screen", "vcd")


def _ranges(peek: Peek | Iterable[Peek]) -> list[tuple[int, int]]:
    def parse(each: Any) -> tuple[int, int]:
        try:
            if isinstance(each, str):
                parts = (each if ":" in each else f"{each}:1").lower().split(":")
                each = [int(part, 16 if "x" in part else 10) for part in parts]
            address, count = each
        except (TypeError, ValueError):
            raise UsageError(f"peek takes (address, count) pairs, not {each!r}") from None
        return address, count

    peeks: list[Any] = [peek] if isinstance(peek, str) else list(peek)
    is_one_pair = peeks and all(hasattr(each, "__index__") for each in peeks)
    return [parse(each) for each in ([peeks] if is_one_pair else peeks)]


def _protect(source: Source, options: dict[str, Any]) -> None:
    if not isinstance(source, str | os.PathLike) or not os.path.exists(source):
        return
    for name in _OUTPUT_FILES:
        path = options.get(name)
        if isinstance(path, str | os.PathLike) and os.path.exists(path):
            if os.path.samefile(source, path):
                raise UsageError(f"{name} would overwrite the program, {os.fspath(source)}")


def _report_of_failure(error: Error, format: str | None) -> dict[str, Any]:
    names = ("message", "code", "file", "line", "column", "address", "detail")
    return {"format": format or "unknown",
            "status": "limit" if isinstance(error, LimitError) else "error",
            "error": {name: value for name in names
                      if (value := getattr(error, name)) not in (None, "")}}


def _run_for_failure(instance: Instance, fuel: int | None) -> Error | None:
    """The guest's own failure, if it has one. What a callback raises goes straight through."""
    try:
        instance._run_to_end(fuel)
    except (ProgramError, LimitError) as error:
        if error.code != instance.report().get("error", {}).get("code"):
            raise
        return error
    return None


def _more_stats(instance: Instance, load_seconds: float, run_seconds: float) -> dict[str, Any]:
    stats = dataclasses.asdict(instance.stats)
    del stats["jit_unavailable"]  # the report has it, if there is a reason
    hottest = [{name: value for name, value in dataclasses.asdict(place).items() if value != ""}
               for place in instance.hot_places()]
    transitions = [dataclasses.asdict(each) for each in instance.transitions()]
    return stats | {"load_seconds": load_seconds, "hottest": hottest, "transitions": transitions,
                    "run_seconds": max(run_seconds - stats["compile_seconds"], 0.0)}


def run(path: Source, *, check: bool = True, fuel: int | None = None,
        peek: Peek | Iterable[Peek] = (), stats: bool = False, **options: Any) -> dict[str, Any]:
    """Runs a program, given as a path or as bytes, and returns its JSON report.

    The options are the flags of `quintet run`, with _ for -, such as `output="image.bin"` or
    `alice=1234`. An invalid program, a fault or a limit raises an Error, which has the report as
    its `report`. With `check=False` that report is returned instead.
    """
    options.pop("json", None)
    if "o" in options:
        options["output"] = options.pop("o")
    _protect(path, options)
    ranges = _ranges(peek)
    engine = take(options, ENGINE)
    if is_database(path, options.get("core")):
        options |= take({"fuel": fuel, **engine}, LINKING)

    started = time.perf_counter()
    format = options.get("format")
    try:
        program = Program(path, **options)
        format = program.format
        instance = Instance(program, **engine)
    except (ProgramError, LimitError) as error:
        error.report = _report_of_failure(error, error.format or format)
        if check:
            raise
        return error.report

    with instance:
        if ranges:  # a bad address should not come to light only after a long run
            for address, count in ranges:
                instance.read(address, count)
            instance.reset()
        loaded = time.perf_counter()
        failure = _run_for_failure(instance, fuel)
        stopped = time.perf_counter()
        instance.write_files()
        peeked = [instance.read(address, count) for address, count in ranges]
        report = instance.report()
        if peeked:
            report["peek"] = peeked
        if stats:
            report["stats"] |= _more_stats(instance, loaded - started, stopped - loaded)

    warn(report.get("warnings", ()), stacklevel=2)
    if failure is not None and check:
        failure.report = report
        raise failure
    return report

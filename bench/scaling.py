#!/usr/bin/env python3
"""Measures how loading, running and compiling grow when a program grows tenfold.

Each row is a generated program at a tenth of its size and at its full size. Costs are CPU time and
peak resident memory, less those of the smallest program of the same kind. The exit code is 1 if one
of them grows more than twice as fast as the input.
"""
import argparse
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

Generator = Callable[[int], Iterator[str | bytes]]

STEPS = {"load": ["check"], "interp": ["run", "--tier=interp"], "jit": ["run", "--tier=jit"]}
WORST_GROWTH = 20
# Below these, the noise is as large as the cost.
LEAST_SECONDS = 0.01
LEAST_MEGABYTES = 4.0


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def dsg_arrays(megabytes: int) -> Iterator[bytes]:
    yield words(0x10200000, 1 << 20, 0x05000000)
    for _ in range(megabytes):
        yield words(0x16400000, 0, 0x14300004, 1 << 18) + b"\x5a" * (1 << 20)
    yield words(0x0FF00000)


def dsg_writes(count: int) -> Iterator[bytes]:
    yield words(0x10200000, 4 * count, 0x05000000)
    yield from (words(0x14202001, i) for i in range(count))
    yield words(0x0FF00000)


def dsg_loops(count: int) -> Iterator[bytes]:
    yield words(0x10200000, 12 * count, 0x05000000)
    yield from (words(0x35100000, 0, 3, 1, 0x14202001, i, 0x05300000) for i in range(count))
    yield words(0x0FF00000)


def pcf2_block(gates: int) -> Iterator[str]:
    yield '(LABEL :STR "main" )\n(CALL :NEWBASE 64 :FNAME "alice" )\n'
    for i in range(gates):
        yield (f"(GATE :DEST {96 + i} :OP1 {95 + i} :OP2 {64 + i * 7 // 8} "
               f":TRUTH-TABLE #*{'0110' if i % 3 else '0001'} )\n")
    yield f'(CALL :NEWBASE {96 + gates} :FNAME "output_alice" )\n(RET :VALUE 0 )\n'


def pcf2_functions(count: int) -> Iterator[str]:
    yield '(LABEL :STR "main" )\n'
    yield from (f'(CALL :NEWBASE 8 :FNAME "f{i}" )\n' for i in range(count))
    yield "(RET :VALUE 0 )\n"
    for i in range(count):
        yield f'(LABEL :STR "f{i}" )\n(CONST :DEST 1 :OP1 {i} )\n(RET :VALUE 0 )\n'


def bristol_block(gates: int) -> Iterator[str]:
    yield f"{gates} {gates + 64}\n32 32 1\n"
    for i in range(gates):
        yield f"2 1 {63 + i} {i * 7 // 8} {64 + i} {'XOR' if i % 3 else 'AND'}\n"


def ksasm_straight(count: int) -> Iterator[str]:
    yield from (f"add:i32 v{i % 500}, $({i % 5000})\n" for i in range(count))
    yield "sleep:u8 _, v0\n" + "".join(f":i32 v{i}: 0\n" for i in range(500)) + "CONST:\n"


def ksasm_macros(count: int) -> Iterator[str]:
    yield (".macro count(n) { .label(.concat(top n)) sub:u8 .concat(left n), +1\n"
           "bpos:u8 .concat(left n), .concat(top n)\njump:u8 _, .concat(end n)\n"
           ":u8 .label(.concat(left n)) 3 1 .label(.concat(end n))\n}\n")
    yield from (f".count({i})\n" for i in range(count))
    yield "sleep:u8 _, 0\n"


def ksasm_patches(count: int) -> Iterator[str]:
    yield from (f"a{i}: jump:u8 _, b{i}\nb{i}: not:u8 a{i}, _\n" for i in range(count))
    yield "sleep:u8 _, 0\n"


def pru_commands(count: int) -> Iterator[str]:
    yield from (f"SET x, {i % 1000}\nADD x, x\n" for i in range(count // 2))


def psc_straight(count: int) -> Iterator[str]:
    yield from (f"ADDR {i % 65536:04X}, {i * 7 % 65536:04X}\n" for i in range(count))


def psc_labels(count: int) -> Iterator[str]:
    yield from (f"l{i}: INC 0001\nJCN 1, 0001, l{i + 1}\n" for i in range(count))
    yield f"l{count}:\n"


@dataclass(frozen=True)
class Shape:
    file: str
    generate: Generator
    size: int
    unit: str


SHAPES = [
    Shape("arrays.dsg", dsg_arrays, 1000, "MiB"),
    Shape("writes.dsg", dsg_writes, 10_000_000, "writes"),
    Shape("loops.dsg", dsg_loops, 100_000, "loops"),
    Shape("block.pcf2", pcf2_block, 1_000_000, "gates"),
    Shape("functions.pcf2", pcf2_functions, 100_000, "functions"),
    Shape("block.bristol", bristol_block, 1_000_000, "gates"),
    Shape("straight.ksasm", ksasm_straight, 120_000, "instructions"),
    Shape("macros.ksasm", ksasm_macros, 100_000, "macro calls"),
    Shape("patches.ksasm", ksasm_patches, 50_000, "stores to code"),
    Shape("commands.bs", pru_commands, 60_000, "commands"),
    Shape("straight.psc", psc_straight, 1_000_000, "instructions"),
    Shape("labels.psc", psc_labels, 100_000, "labels"),
]


def cost(command: list[str]) -> tuple[float, float]:
    """Seconds and megabytes. GNU time forks the program, so Python's own memory is not counted."""
    with subprocess.Popen(["time", "--format=%M", *command], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed:\n{messages}")
    return usage.ru_utime + usage.ru_stime, int(messages.split()[-1]) / 1024


def measure(shape: Shape, size: int, folder: Path, program: str) -> list[tuple[float, float]]:
    path = folder / shape.file
    with open(path, "wb") as file:
        file.writelines(part.encode() if isinstance(part, str) else part
                        for part in shape.generate(size))
    costs = [min(cost([program, *step, str(path)]) for _ in range(3)) for step in STEPS.values()]
    path.unlink()
    return costs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="rows whose names contain one of these")
    parser.add_argument("--quintet", default=Path(__file__).parents[1] / "build/release/quintet")
    arguments = parser.parse_args()

    linear = True
    print("| Program | Full size | " + " | ".join(STEPS) + " |\n" + "|---" * 5 + "|")
    for shape in SHAPES:
        if arguments.only and not any(word in shape.file for word in arguments.only):
            continue
        with tempfile.TemporaryDirectory() as folder:
            runs = [measure(shape, size, Path(folder), str(arguments.quintet))
                    for size in (2, shape.size // 10, shape.size)]
        cells = []
        for idle, tenth, full in zip(*runs):
            time, memory = (max(full[i] - idle[i], least) / max(tenth[i] - idle[i], least)
                            for i, least in enumerate((LEAST_SECONDS, LEAST_MEGABYTES)))
            linear = linear and max(time, memory) <= WORST_GROWTH
            cells.append(f"{full[0]:.2f} s (x{time:.0f}), {full[1]:.0f} MiB (x{memory:.0f})")
        print(f"| `{shape.file}` | {shape.size:,} {shape.unit} | {' | '.join(cells)} |", flush=True)
    return 0 if linear else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Compiles random C programs to circuits, and compares their outputs with native builds."""
import argparse
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from generator import INPUT_BITS, source_of

# Starting the compilers takes longer than compiling a program, so several share a file.
PROGRAMS_TO_A_FILE = 10
# What is kept of each random byte. Small values make equalities happen.
BYTE_MASKS = [0x00, 0xff, 0xff, 0xff, 0xff, 0x03, 0x81, 0x0e]


class Mismatch(Exception):
    """A step failed, or the two builds disagree."""


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=600)
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise Mismatch(f"{words} exited with {done.returncode}:\n{done.stderr[-2000:]}")
    return done.stdout


def input_pairs(seed: int, bits: int = INPUT_BITS) -> list[tuple[str, str]]:
    numbers = random.Random(seed)

    def draw(mask: int) -> str:
        return bytes(byte & mask for byte in numbers.randbytes(bits // 8)).hex()

    return [("f" * (bits // 4),) * 2] + [(draw(mask), draw(mask)) for mask in BYTE_MASKS]


def compare(quintet: Path, source: Path, folder: Path, pairs: list[tuple[str, str]]) -> None:
    """Leaves circuit.pcf2 in the folder."""
    circuit, native = folder / "circuit.pcf2", folder / "native"
    run(quintet, "compile", source, "-o", circuit)
    run(quintet, "compile", source, "-o", native, "--native")
    inputs = "".join(f"{alice}\n{bob}\n" for alice, bob in pairs)
    report = json.loads(run(quintet, "run", circuit, "--inputs=-", "--json", stdin=inputs))
    for (alice, bob), result in zip(pairs, report["runs"], strict=True):
        lines = run(native, "--alice", alice, "--bob", bob).replace("(no output)", "").splitlines()
        for party, line in zip(("alice", "bob"), lines, strict=True):
            if result[party] != line.split()[1:]:
                raise Mismatch(f"with --alice {alice} --bob {bob}, the circuit gives\n"
                               f"{party}: {' '.join(result[party])}\nand the native build\n{line}")


def problem_with(quintet: Path, seeds: range) -> str | None:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "random.c"
        source.write_text(source_of(seeds))
        try:
            compare(quintet, source, Path(scratch), input_pairs(seeds.start // PROGRAMS_TO_A_FILE))
        except Mismatch as mismatch:
            return str(mismatch)
    return None


def report_failure(quintet: Path, seeds: range, problem: str, folder: Path) -> None:
    """Saves the first program that fails by itself, or else all of them."""
    for seed in seeds:
        if alone := problem_with(quintet, range(seed, seed + 1)):
            seeds, problem = range(seed, seed + 1), alone
            break
    folder.mkdir(parents=True, exist_ok=True)
    saved = folder / f"random_{seeds.start}.c"
    saved.write_text(source_of(seeds))
    print(f"{saved}: {problem}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quintet", type=Path, default=Path("build/release/quintet"))
    parser.add_argument("--first", type=int, default=0, help="the seed of the first program")
    parser.add_argument("--programs", type=int, default=100)
    parser.add_argument("--save", type=Path, default=Path("build/failures"), metavar="FOLDER")
    options = parser.parse_args()
    quintet, end = options.quintet.resolve(), options.first + options.programs
    for first in range(options.first, end, PROGRAMS_TO_A_FILE):
        seeds = range(first, min(first + PROGRAMS_TO_A_FILE, end))
        if problem := problem_with(quintet, seeds):
            report_failure(quintet, seeds, problem, options.save)
            return 1
    print(f"{options.programs} programs agree with their native builds")
    return 0


if __name__ == "__main__":
    sys.exit(main())

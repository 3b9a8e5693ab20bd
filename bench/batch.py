#!/usr/bin/env python3
"""Times `quintet batch` as a whole process: how it gains from a second thread, and its memory.

Each row is the best of several runs by the wall clock, on one thread and on two in turn. Memory is
the peak on two threads, for a tenth of the jobs and for all of them.
"""
import argparse
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "examples/dsg"))
from spec_writer import Spec  # noqa: E402

CORES_ON_A_CHIP = 16
# More than a batch keeps loaded, so that each job loads its own.
DISTINCT_FILES = 1000


def core_spec(regions: int, index: int = 0, linked: bool = False) -> bytes:
    """260 bytes for each region. A linked core owns a label, and refers to its neighbour's."""
    spec = Spec()
    for region in range(regions):
        spec.reserve(region, 512)
        spec.focus(region)
        for size in (4, 4, 4, 2, 2, 4, 4, 1, 1, 4, 4, 4):
            spec.write(region + 1, size)
        spec.write_array(bytes(140))
    if linked:
        spec.command(0x02, 1 << 6 | regions, 64, index)
        spec.command(0x04, regions + 1, index ^ 1)
    return spec.finish()


def database(folder: Path, cores: int, regions: int, linked: bool = False) -> Path:
    plain = core_spec(regions)
    with closing(sqlite3.connect(folder / "ds.sqlite3")) as rows, rows:
        rows.execute("CREATE TABLE proxy_configuration(kind, name, value)")
        rows.execute("CREATE TABLE core(x, y, processor, is_system, content, start_address)")
        for index in range(cores):
            chip, processor = divmod(index, CORES_ON_A_CHIP)
            rows.execute("INSERT INTO core VALUES (?, ?, ?, 0, ?, ?)",
                         (*divmod(chip, 256), processor,
                          core_spec(regions, index, linked) if linked else plain,
                          0x60000000 + 0x10000 * processor))
    return folder / "ds.sqlite3"


def manifest(folder: Path, jobs: int, files: int) -> Path:
    for index in range(files):
        (folder / f"{index}.dsg").write_bytes(core_spec(1))
    (folder / "jobs.jsonl").write_text("".join(
        json.dumps({"file": f"{index % files}.dsg", "name": str(index)}) + "\n"
        for index in range(jobs)))
    return folder / "jobs.jsonl"


# What makes each row's input, and whether the batch writes images.
ROWS: dict[str, tuple[Callable[[Path, int], Path], bool]] = {
    "database": (lambda folder, count: database(folder, count, 1), False),
    "database_2kB": (lambda folder, count: database(folder, count, 8), False),
    "database_linked": (lambda folder, count: database(folder, count, 1, linked=True), False),
    "database_to_images": (lambda folder, count: database(folder, count, 1), True),
    "manifest": (lambda folder, count: manifest(folder, count, DISTINCT_FILES), False),
    "manifest_one_file": (lambda folder, count: manifest(folder, count, 1), False),
}


def run(quintet: Path, jobs: Path, count: int, threads: int, images: bool) -> tuple[float, float]:
    """Gives the seconds and the peak megabytes."""
    out = jobs.parent / "images"
    # The peak from wait4() would include this process's own, from before the exec.
    command = ["/usr/bin/time", "-f%M", quintet, "batch", jobs, f"--jobs={threads}"]
    started = time.monotonic()
    done = subprocess.run([*map(str, command), *(["-o", str(out)] if images else [])],
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    seconds = time.monotonic() - started
    shutil.rmtree(out, ignore_errors=True)
    *said, kilobytes = done.stderr.splitlines()
    if said != [f"{count} jobs: {count} ok"]:
        sys.exit(done.stderr)
    return seconds, int(kilobytes) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=[*ROWS], help=", ".join(ROWS))
    parser.add_argument("--quintet", type=Path, default=ROOT / "build/release/quintet")
    parser.add_argument("--count", type=int, default=100_000, help="jobs; a multiple of 20")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    print(f"{'':20}{'1 thread':>10}{'2 threads':>11}{'gain':>7}{'MB, tenth':>11}{'MB, all':>9}")
    for name in options.rows:
        make, images = ROWS[name]
        with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
            tenth = options.count // 10
            _, small_peak = run(options.quintet, make(Path(small), tenth), tenth, 2, images)
            jobs = make(Path(large), options.count)
            runs = [[run(options.quintet, jobs, options.count, threads, images)
                     for threads in (1, 2)] for _ in range(options.runs)]
        (one, _), (two, peak) = (min(each) for each in zip(*runs))
        print(f"{name:20}{one:8.2f} s{two:9.2f} s{one / two:7.2f}{small_peak:11.1f}{peak:9.1f}",
              flush=True)


if __name__ == "__main__":
    main()

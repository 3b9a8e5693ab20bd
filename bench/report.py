#!/usr/bin/env python3
"""Runs the benchmark suite, prints its figures as Markdown tables, and draws the README's chart.

The exit code is 1 if a benchmark got a wrong result. No time is held to any target here.
"""
import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import everyday

ROOT = Path(__file__).resolve().parent.parent
Results = dict[str, dict[str, Any]]

TIERS = ["load", "interp", "jit", "auto", "avx2", "native"]
MILLISECONDS = {"ns": 1e-6, "us": 1e-3, "ms": 1.0, "s": 1e3}
NOT_COUNTERS = {"family_index", "per_family_instance_index", "repetitions", "repetition_index",
                "threads", "iterations", "real_time", "cpu_time"}


def milliseconds(result: dict[str, Any]) -> float:
    clock = "real_time" if result["name"].endswith(("real_time", "manual_time")) or \
        "/real_time/" in result["name"] else "cpu_time"
    return float(result[clock]) * MILLISECONDS[result["time_unit"]]


def measure(suite: Path, options: argparse.Namespace) -> Results:
    """The best of the repetitions of each benchmark."""
    environment = dict(os.environ)
    if options.corpus:
        environment["QUINTET_CORPUS"] = str(options.corpus)
    output = subprocess.run(
        [str(suite), "--benchmark_format=json", f"--benchmark_filter={options.filter}",
         f"--benchmark_min_time={options.seconds}", f"--benchmark_repetitions={options.runs}"],
        env=environment, stdout=subprocess.PIPE, check=True).stdout
    best: Results = {}
    for result in json.loads(output)["benchmarks"]:
        name = result["name"]
        if result.get("error_occurred"):
            sys.exit(f"{name}: {result['error_message']}")
        if result["run_type"] == "iteration" and (
                name not in best or milliseconds(result) < milliseconds(best[name])):
            best[name] = result
    return best


def peak_megabytes(program: str, options: argparse.Namespace) -> str:
    """Of a whole `quintet run`, by GNU time: a child of Python would start with Python's peak."""
    *in_corpus, format_name, name = program.split("/")
    root = options.build if format_name == "pcf2" else ROOT  # those programs are generated
    folder = (options.corpus / format_name / "bench" if in_corpus
              else root / "bench/programs" / format_name)
    if not Path("/usr/bin/time").exists():
        return ""
    cases = json.loads((folder / "cases.json").read_text())
    case = next(each for each in cases if each["name"] == name)
    inputs = [word for party in ("alice", "bob") if party in case
              for word in (f"--{party}", case[party])]
    with tempfile.NamedTemporaryFile("r") as peak:
        subprocess.run(["/usr/bin/time", "-f%M", "-o", peak.name,
                        options.build.resolve() / "quintet", "run", case["file"], *inputs,
                        *case.get("args", [])], cwd=folder, stdout=subprocess.DEVNULL, check=True)
        return figure(int(peak.read()) / 1024)


def figure(value: float) -> str:
    digits = max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0
    return f"{value:,.{digits}f}"


def print_table(headings: list[str], rows: Iterable[list[str]]) -> None:
    for row in [headings, ["---"] + ["--:"] * (len(headings) - 1), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


def times_by_program(results: Results) -> dict[str, dict[str, float]]:
    programs: dict[str, dict[str, float]] = {}
    for name, result in results.items():
        program, _, tier = name.rpartition("/")
        if f"{program}/auto" in results and tier in TIERS:
            programs.setdefault(program, {})[tier] = milliseconds(result)
    return programs


def program_row(name: str, times: dict[str, float], options: argparse.Namespace) -> list[str]:
    others = [times[tier] for tier in ("interp", "jit") if tier in times]
    return [name, *(figure(times[tier]) if tier in times else "" for tier in TIERS),
            f"{times['auto'] / times['native']:.2f}" if "native" in times else "",
            f"{times['auto'] / min(others):.2f}" if others else "", peak_megabytes(name, options)]


def other_row(name: str, result: dict[str, Any]) -> list[str]:
    counters = [f"{key} {figure(value)}" for key, value in result.items()
                if isinstance(value, (int, float)) and key not in NOT_COUNTERS]
    return [name, figure(1e3 * milliseconds(result)), "; ".join(counters)]


def chart(programs: dict[str, dict[str, float]]) -> str:
    """Bars of time over the yardstick's. The interpreter's would dwarf them, so it is a label."""
    ratios = {name: (times["auto"] / times["native"], times["interp"] / times["native"])
              for name, times in programs.items() if "native" in times and "interp" in times}
    left, top, row, width = 170, 52, 20, 700
    unit = 330 / max(2.0, *(compiled for compiled, _ in ratios.values()))
    bottom = top + row * len(ratios)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 12}" '
             'font-family="sans-serif" font-size="13" fill="#222">',
             '<rect width="100%" height="100%" fill="#fff"/>',
             '<text x="12" y="20" font-weight="bold">'
             'Time over the same work in C++ (lower is better)</text>']
    for index, (name, (compiled, interpreted)) in enumerate(ratios.items()):
        y = top + row * index
        end = left + unit * compiled
        parts += [f'<text x="{left - 8}" y="{y + 13}" text-anchor="end">{name}</text>',
                  f'<rect x="{left}" y="{y}" width="{end - left:.0f}" height="16" fill="#3b6fb6"/>',
                  f'<text x="{max(end, left + unit) + 6:.0f}" y="{y + 13}">{compiled:.2f}'
                  f'<tspan fill="#777" dx="8">interpreted: {interpreted:.1f}</tspan></text>']
    parts += [f'<path d="M{left + unit:.0f} {top - 8}V{bottom}" stroke="#222" '
              'stroke-dasharray="3"/>',
              f'<text x="{left + unit:.0f}" y="{top - 12}" text-anchor="middle">'
              'g++ -O3 -march=native</text>', "</svg>\n"]
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build/release")
    parser.add_argument("--corpus", type=Path, help="adds the programs in CORPUS/FORMAT/bench")
    parser.add_argument("--filter", default=".", help="a regular expression for benchmark names")
    parser.add_argument("--runs", type=int, default=3, help="how many to take the best of")
    parser.add_argument("--seconds", type=float, default=0.1, help="the least time for each run")
    parser.add_argument("--chart", type=Path, help="an SVG file to draw")
    parser.add_argument("--everyday", action="store_true", help="adds the everyday programs")
    options = parser.parse_args()

    results = measure(options.build / "quintet_bench", options)
    programs = times_by_program(results)
    print_table(["Program (ms)", *TIERS, "auto / native", "auto / best other", "Peak MB"],
                [program_row(name, times, options) for name, times in programs.items()])
    print_table(["Benchmark", "µs", "Counters"],
                [other_row(name, result) for name, result in results.items()
                 if name.rpartition("/")[0] not in programs])
    if options.everyday:
        whole = everyday.measure(options.build, ["interp", "auto"], options.runs)
        print_table(["Whole process (ms)", "interp", "auto", "native", "auto / native"],
                    [[name, *(figure(times[tier]) for tier in ("interp", "auto", "native")),
                      f"{times['auto'] / times['native']:.2f}"] for name, times in whole.items()])
        programs |= whole
        print(everyday.summary(programs, "auto"), everyday.summary(programs, "interp"), sep="\n")
    if options.chart:
        options.chart.write_text(chart(programs))


if __name__ == "__main__":
    main()

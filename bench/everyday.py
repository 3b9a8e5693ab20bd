#!/usr/bin/env python3
"""Times the programs of everyday/ beside their twins in C++, as whole processes.

The exit code is 1 if a result differs from the twin's. No time is held to any target here.
"""
import argparse
import json
import resource
import statistics
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "everyday"
Times = dict[str, dict[str, float]]  # milliseconds, by program and then by tier


def children_milliseconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1e3 * (usage.ru_utime + usage.ru_stime)


def run(command: Sequence[str | Path]) -> tuple[float, dict[str, object]]:
    """A command's CPU time, and its JSON with what it printed to standard error."""
    before = children_milliseconds()
    done = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True, check=True)
    spent = children_milliseconds() - before
    return spent, {"printed": done.stderr.strip()} | json.loads(done.stdout)


def measure(build: Path, tiers: Sequence[str], runs: int) -> Times:
    """The best of some runs. A twin and its program take turns, and so meet the same noise."""
    build = build.resolve()
    times: Times = {}
    for case in json.loads((FOLDER / "cases.json").read_text()):
        samples: dict[str, list[float]] = {tier: [] for tier in ("native", *tiers)}
        for _ in range(runs):
            spent, expected = run([build / "quintet_twins", case["name"]])
            samples["native"].append(spent)
            for tier in tiers:
                spent, report = run([build / "quintet", "run", case["file"], "--json",
                                     "--tier", tier, *case["args"]])
                samples[tier].append(spent)
                for field, value in expected.items():
                    if value != "" and report.get(field) != value:
                        sys.exit(f"{case['name']}: '{field}' differs from the twin's in {tier}")
        times[f"everyday/{case['name']}"] = {tier: min(each) for tier, each in samples.items()}
    return times


def summary(times: Times, tier: str) -> str:
    ratios = {name: each[tier] / each["native"] for name, each in times.items()
              if tier in each and "native" in each}
    worst = max(ratios, key=ratios.__getitem__)
    mean = statistics.geometric_mean(ratios.values())
    return (f"{tier} over C++, {len(ratios)} programs: geometric mean {mean:.2f}, "
            f"worst {ratios[worst]:.2f} ({worst})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=FOLDER.parent.parent / "build/release")
    parser.add_argument("--tier", choices=["auto", "interp", "jit"], default="auto")
    parser.add_argument("--runs", type=int, default=3, help="how many to take the best of")
    options = parser.parse_args()
    times = measure(options.build, [options.tier], options.runs)
    for name, each in times.items():
        print(f"{name:22}{each[options.tier]:9.1f} ms, C++{each['native']:7.1f} ms")
    print(summary(times, options.tier))


if __name__ == "__main__":
    main()

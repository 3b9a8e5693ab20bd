"""Runs the programs that FORMAT/cases.json lists in every tier, and checks what they give.

A case names a `file`, perhaps an `image` assembled from it, the `args` and inputs to run it with,
and under `expect` the fields of its report and the contents of memory afterwards.
"""
import argparse
import json
import math
import struct
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from harness import Json, quintet

TIERS = ("interp", "jit", "auto")
PLAIN_FIELDS = ("alice", "bob", "gates", "non_xor_gates", "text", "returns", "events", "interrupts")
# The expected values of transcendental functions come from another maths library.
FLOAT_TOLERANCE_ULPS = 4


def require(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        raise AssertionError(f"{what} is {actual!r:.200}, not {expected!r:.200}")


@dataclass(frozen=True)
class Probe:
    """What guest memory should hold at one address: units as they are, or doubles."""

    address: int
    values: list[float]
    doubles: bool = False

    def flag(self) -> str:
        return f"--peek={self.address}:{len(self.values) * (8 if self.doubles else 1)}"

    def check(self, peeked: list[int]) -> None:
        where = f"memory at {self.address:#x}"
        if not self.doubles:
            require(where, peeked, self.values)
            return
        actuals = struct.iter_unpack("<d", bytes(peeked))
        for (actual,), expected in zip(actuals, self.values, strict=True):
            if not abs(actual - expected) <= FLOAT_TOLERANCE_ULPS * math.ulp(expected):
                require(where, actual, expected)


class Case:
    def __init__(self, folder: Path, entry: Json) -> None:
        self.folder = folder
        self.entry = entry
        self.expect: Json = entry["expect"]

    def check(self, scratch: Path) -> None:
        for file in [self.entry[key] for key in ("file", "image") if self.entry.get(key)]:
            reports = [self.run(file, tier, scratch) for tier in TIERS]
            for report in reports:
                report.get("stats", {}).pop("jit_instructions", None)
            for tier, report in zip(TIERS, reports):
                require(f"the report of --tier {tier} on {file}", report, reports[0])
        if self.entry.get("image") and self.entry.get("same_words", True):
            self.check_assembly()

    def run(self, file: str, tier: str, scratch: Path) -> Json:
        probes = list(self.probes(from_image=file != self.entry["file"]))
        image = scratch / "image.bin"
        image.unlink(missing_ok=True)
        words = [file, "--format", self.folder.name, "--tier", tier, "--verify", "--json"]
        words += self.entry.get("args", [])
        words += [f"--{party}={self.entry[party]}" for party in ("alice", "bob")
                  if party in self.entry]
        words += [probe.flag() for probe in probes]
        if self.folder.name == "dsg":
            words += ["-o", str(image)]
        result = quintet("run", *words, cwd=self.folder)
        try:
            report = result.report
            require("the status", report["status"], self.expect["status"])
            require("the exit code", result.code, int(report["status"] != "ok"))
            self.check_fields(report, from_image=file != self.entry["file"])
            for probe, peeked in zip(probes, report.get("peek", []), strict=True):
                probe.check(peeked)
            self.check_regions(report, image)
            if report["status"] == "ok" and report["stats"]["instructions"] > 1 and tier != "auto":
                require("use of the JIT", report["stats"]["jit_instructions"] > 0, tier == "jit")
        except AssertionError as problem:
            raise AssertionError(f"{file} --tier {tier}: {problem}\n{result.err}") from None
        return report

    def probes(self, from_image: bool) -> Iterator[Probe]:
        for address, units in self.expect.get("memory", {}).items():
            yield Probe(int(address, 16), [*bytes.fromhex(units)] if type(units) is str else units)
        for address, doubles in self.expect.get("floats", {}).items():
            yield Probe(int(address, 16), doubles, doubles=True)
        # An image has no names. An array's elements follow the cell that holds its length.
        for name, value in self.expect.get("variables", {}).items() if from_image else ():
            cell = self.entry["symbols"][name]
            yield Probe(cell[0] + 1, value) if isinstance(cell, list) else Probe(cell, [value])

    def check_fields(self, report: Json, from_image: bool) -> None:
        for field in self.expect.keys() & PLAIN_FIELDS:
            require(field, report.get(field), self.expect[field])
        for name, value in {} if from_image else self.expect.get("variables", {}).items():
            require(f"variable {name}", report["variables"].get(name), value)

    def check_regions(self, report: Json, image: Path) -> None:
        require("whether an image was written", image.exists(), "regions" in self.expect)
        if not image.exists():
            return
        content = image.read_bytes()
        regions = {}
        for slot, region in report["regions"].items():
            digest = sha256(content[region["offset"]:][:region["size"]]).hexdigest()
            regions[slot] = {"size": region["size"], "written": region["written"], "sha256": digest}
        require("the regions", regions, self.expect["regions"])
        if "image_sha256" in self.expect:
            require("the image", sha256(content).hexdigest(), self.expect["image_sha256"])
        if "image_v6_sha256" in self.expect:
            v6 = quintet("run", self.entry["file"], "--layout=v6", "-o", "-", cwd=self.folder)
            require("the v6 image", sha256(v6.out).hexdigest(), self.expect["image_v6_sha256"])

    def check_assembly(self) -> None:
        args = self.entry.get("args", [])
        includes = [f"{flag}={value}" for flag, value in zip(args, args[1:]) if flag == "--include"]
        assembled = quintet("asm", self.entry["file"], *includes, "-o", "-", cwd=self.folder)
        require("the image", assembled.out, (self.folder / self.entry["image"]).read_bytes())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder named after its format")
    parser.add_argument("--only", default="", help="run the cases whose name contains this")
    options = parser.parse_args()
    folder = options.folder.resolve()
    entries = [entry for entry in json.loads((folder / "cases.json").read_text())
               if options.only in entry["name"]]
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for entry in entries:
            try:
                Case(folder, entry).check(Path(scratch))
            except (AssertionError, KeyError, ValueError) as problem:
                failures += 1
                print(f"FAILED {entry['name']}: {problem}")
    print(f"{len(entries) - failures} passed, {failures} failed")
    return int(failures > 0 or not entries)


if __name__ == "__main__":
    sys.exit(main())

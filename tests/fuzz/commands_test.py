"""A short seeded differential run of each generator, and `quintet diff` as a user meets it."""
import re
import tempfile
import unittest
from pathlib import Path

from harness import EMULATOR, ROOT, SANITIZED, Json, quintet

GENERATORS = ("dsg", "pcf2", "ksasm", "arrays", "routines", "pru", "psc", "uops", "one-op")
RUNS = 100 if EMULATOR or SANITIZED else 600
SHARES = {"uops": 3, "one-op": 3, "arrays": 0.5, "routines": 0.25}


def fuzz(*flags: object) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        result = quintet("fuzz", "--seed", 1, "--no-clock", "--save", folder, "--json", *flags)
        saved = [path.read_bytes() for path in Path(folder).iterdir()]
    assert result.code == 0, (result.err, saved)
    return result.report


class Fuzz(unittest.TestCase):
    def test_the_tiers_agree_and_every_micro_op_is_compiled(self) -> None:
        missing = []
        for name in GENERATORS:
            with self.subTest(name):
                runs = int(RUNS * SHARES.get(name, 1))
                report = fuzz("--format", name, "--size", "small", "--runs", runs)
                self.assertGreater(report["compiled_runs"], 0.7 * report["runs"])
                self.assertLess(report["faulted_runs"], 0.3 * report["runs"])
                missing.append(set(report["never_compiled"]))
        self.assertEqual(set.intersection(*missing), set())

    def test_large_programs(self) -> None:
        report = fuzz("--size", "large", "--runs", RUNS // 5)
        self.assertGreater(report["instructions"], 1000 * report["runs"])

    def test_endless_programs_are_polled_and_not_over_compiled(self) -> None:
        for name in ("dsg", "pcf2", "ksasm", "routines"):
            with self.subTest(name):
                report = fuzz("--format", name, "--size", "endless", "--runs", RUNS // 100)
                self.assertEqual((report["runs"], report["failures"]), (RUNS // 100, []))

    def test_the_digest_depends_on_the_seed_alone(self) -> None:
        digest = fuzz("--runs", 300)["digest"]
        self.assertEqual(fuzz("--runs", 300, "--jobs", 2, "--cpu", "baseline")["digest"], digest)
        self.assertNotEqual(fuzz("--runs", 300, "--first", 1)["digest"], digest)

    def test_a_wrong_command_line_is_refused(self) -> None:
        for flags in (["--format", "bristol"], ["--jobs", "0"], ["--save", "/dev/null/x"]):
            self.assertEqual(quintet("fuzz", "--runs", 1, *flags).code, 2, flags)


class Diff(unittest.TestCase):
    def test_an_example(self) -> None:
        report = quintet("diff", ROOT / "examples/pru/primes.bs", "--cut", 50, "--twice",
                         "--json").report
        self.assertEqual(report["status"], "same")
        self.assertGreater(report["jit_instructions"], 0)

    def test_a_device_that_is_mapped_again_and_again_reads_alike_after_a_reset(self) -> None:
        program = (b"top: devmap:u64*2 $(4096, 8), $(1, 8)\n add:u8 4096, $(1)\n"
                   b"jump:p24 _, top\nCONST:\n")
        report = quintet("diff", "-", "--format", "ksasm", "--fuel", 30, "--twice", "--json",
                         stdin=program).report
        self.assertEqual(report["status"], "same")

    def test_a_host_writes_alike_in_each_tier(self) -> None:
        program = b"top: INT 00\nADDR 0001, 0002\nJCN 0, 0003, top\n"
        counts = set()
        for seed in range(1, 9):
            report = quintet("diff", "-", "--host", seed, "--fuel", 9000, "--json",
                             stdin=program).report
            self.assertEqual(report["status"], "same")
            counts.add(report["instructions"])
        self.assertGreater(len(counts), 1)  # only a write can end the loop

    def test_a_circuit_with_each_kind_of_wire(self) -> None:
        circuit = ROOT / "tests/corpus/pcf2/tiny/call-return-value.pcf2"
        for wires in ("clear", "sliced", "garbled"):
            result = quintet("diff", circuit, "--alice", "1f2", "--bob", "2a3", "--wires", wires)
            self.assertEqual(result.code, 0, result)

    def test_a_fault_in_both_tiers_is_no_difference(self) -> None:
        result = quintet("diff", "-", stdin=b"GET 1\nDIV x, 0\n")
        self.assertEqual(result.code, 0)
        self.assertIn("division by zero", result.text)

    def test_an_endless_program_is_stopped_by_fuel_or_time(self) -> None:
        endless = b"ADD x, 1\nGOTO 0\n"
        fuelled = quintet("diff", "-", "--fuel", 5000, "--json", stdin=endless)
        self.assertEqual((fuelled.code, fuelled.report["instructions"]), (0, 5000))
        timed = quintet("diff", "-", "--timeout", "50ms", "--json", stdin=endless)
        self.assertEqual((timed.code, timed.report["status"]), (3, "unfinished"))

    def test_the_micro_op_program_in_the_docs(self) -> None:
        (listing,) = re.findall(r"```text\n(quintet micro-ops.*?)```",
                                (ROOT / "docs/internals/fuzzers.md").read_text(), re.S)
        report = quintet("diff", "-", "--json", stdin=listing.encode()).report
        self.assertEqual((report["status"], report["instructions"]), ("same", 300))

"""The ways to look inside: listings, traces, statistics."""
import re
import subprocess
import unittest
from pathlib import Path

from harness import COMMAND
from programs import ENDLESS, SHORT, ProgramTest

TRACE_LINE = re.compile(r"^ *\d+  \S+:.*", re.MULTILINE)


class Listings(ProgramTest):
    def test_every_format_lists_its_instructions(self) -> None:
        mnemonics = ("RESERVE", "CONST", "GATE", "debugstr", "GET", "ADDL")
        for name, mnemonic in zip(SHORT, mnemonics, strict=True):
            self.assertIn(mnemonic, self.expect(0, "disasm", name).text)

    def test_every_format_lists_its_micro_ops_even_if_it_never_ends(self) -> None:
        for name in SHORT | ENDLESS:
            self.assertIn("block", self.expect(0, "disasm", "--uops", name, "--fuel=1000").text)

    def test_a_listing_assembles_back_to_its_image(self) -> None:
        for source, image in (("short.ksasm", "image.ksbin"), ("short.bs", "image.pru")):
            self.expect(0, "asm", source, "-o", image)
            listing = self.write("listing" + Path(source).suffix,
                                 self.expect(0, "disasm", image).out)
            self.assertEqual(self.expect(0, "asm", listing, "-o", "-").out, self.read(image))


class Traces(ProgramTest):
    def test_a_trace_has_a_line_an_instruction_and_changes_no_result(self) -> None:
        for name in SHORT:
            with self.subTest(name):
                plain = self.expect(0, "run", name, "--json", "--tier=interp").report
                traced = self.expect(0, "run", name, "--json", "--tier=interp", "--trace")
                self.assertEqual(traced.report, plain)
                self.assertEqual(len(TRACE_LINE.findall(traced.err)),
                                 plain["stats"]["instructions"])

    def test_a_trace_shows_what_changed(self) -> None:
        for name, change in (("short.dsg", "WRITE .* = 07000000"), ("short.pcf2", "CONST .* = 42"),
                             ("short.ksasm", "add.* -> total = 42"),
                             ("short.bs", "ADD .* -> total = 42"),
                             ("short.psc", r"ADDL .* -> \[0001\] = 42")):
            self.assertRegex(self.expect(0, "run", name, "--trace").err, change)

    def test_a_trace_shows_lanes_and_stores_through_pointers(self) -> None:
        self.write("far.ksasm", "copy:f64*2 [p], $(0.5, -2)\nsleep:u8 _, $(1)\n"
                                ":p24 p: 0xabc000\nCONST:\n")
        self.expect(0, "run", "far.ksasm", "--trace", says="-> 0xabc000 = 0.5 -2\n")

    def test_a_trace_ends_on_the_instruction_that_faults(self) -> None:
        self.write("zero.ksasm", "div:i32 x, y\n:i32 x: 1 y: 0\n")
        self.assertRegex(self.expect(1, "run", "zero.ksasm", "--trace").err, "div.* -> fault\n")


class Statistics(ProgramTest):
    def test_stats_name_the_hot_loop(self) -> None:
        words = ("run", "endless.psc", "--fuel=1000000", "--stats")
        stats = self.expect(3, *words, "--json").report["stats"]
        self.assertGreater(min(stats[f"{part}_seconds"] for part in ("load", "compile", "run")), 0)
        self.assertIn("endless.psc:1", stats["hottest"][0]["place"])
        self.assertTrue(stats["hottest"][0]["compiled"])
        self.assertRegex(self.expect(3, *words).err, r"% +jit +endless.psc:1")

    def test_a_jit_dump_stays_off_standard_output(self) -> None:
        result = self.expect(0, "run", "short.psc", "--tier=jit", "--dump-jit", "--json",
                             says="ret")
        self.assertEqual(result.report["status"], "ok")

    def test_the_perf_map_names_guest_places(self) -> None:
        with subprocess.Popen([*COMMAND, "run", "short.psc", "--tier=jit", "--perf-map"],
                              cwd=self.folder, stdout=subprocess.DEVNULL) as process:
            perf_map = Path(f"/tmp/perf-{process.pid}.map")
            self.addCleanup(perf_map.unlink, missing_ok=True)
        self.assertRegex(perf_map.read_text(), r"(?m)^[0-9a-f]+ [0-9a-f]+ .*short.psc")


if __name__ == "__main__":
    unittest.main()

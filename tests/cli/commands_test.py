"""The command line's contract: help, exit codes, reports, limits."""
import json
import re
import unittest
from pathlib import Path

from harness import ROOT
from programs import ENDLESS, FORMATS, SHORT, ProgramTest, filled_spec, spec


class Help(ProgramTest):
    def helps(self) -> dict[str, str]:
        listing = self.expect(0, "--help").text.split("Commands:\n")[1].split("\n\n")[0]
        commands = re.findall(r"^  (\w+)", listing, re.MULTILINE)
        self.assertLessEqual({"run", "check", "asm", "disasm"}, set(commands))
        return {command: self.expect(0, command, "--help").text for command in commands}

    def test_every_command_has_an_example_that_uses_its_own_flags(self) -> None:
        for command, text in self.helps().items():
            with self.subTest(command):
                examples = re.findall(rf"^  .*?quintet {command}\b([^|\n]*)", text, re.MULTILINE)
                self.assertTrue(examples)
                for flag in re.findall(r" (--[a-z-]+)", " ".join(examples)):
                    self.assertRegex(text, rf"\n  (-o, )?{flag}\s")

    def test_every_flag_is_in_the_manual(self) -> None:
        manual = "".join(page.read_text() for page in (ROOT / "docs").glob("**/*.md"))
        flags = set(re.findall(r"\n  (?:-o, )?(--[a-z-]+)", "".join(self.helps().values())))
        self.assertEqual(flags - set(re.findall(r"--[a-z-]+", manual)), set())

    def test_version(self) -> None:
        self.assertRegex(self.expect(0, "--version").text, r"^quintet \d+\.\d+\.\d+\n$")


class WrongCommandLines(ProgramTest):
    def test_each_says_what_is_wrong(self) -> None:
        for line, message in {
            "": "Usage:",
            "rnu short.psc": "did you mean 'run'?",
            "short.psc": "did you mean 'run short.psc'?",
            "run": "needs a file",
            "run short.psc short.bs": "takes one file",
            "run absent.psc": "cannot read absent.psc: No such file",
            "run . --format psc": "cannot read .: Is a directory",
            "run short.psc --feul 1": "did you mean '--fuel'?",
            "run short.psc --fuel": "--fuel",
            "run short.psc --fuel=-1": "--fuel takes a whole number",
            "run short.psc --fuel= --json": "not ''",
            "run short.psc --timeout 0": "--timeout takes a time above zero",
            "run short.psc --timeout soon": "--timeout takes a time above zero",
            "run short.psc --max-memory 99999999999G": "--max-memory takes a size",
            "run short.psc --tier fast": "auto, interp, jit",
            "run short.psc --cpu z80": "baseline",
            "run short.psc --format PSC": "did you mean 'psc'?",
            "run short.psc --alice 1": "the psc format has no option --alice",
            "run short.psc --peek here": "ADDRESS:COUNT",
            "run endless.psc --peek 0xffff:2": "0xffff",
            "run endless.bs --vcd absent/pins.vcd": "cannot write absent/pins.vcd",
            "run short.dsg -o short.dsg": "it is the program itself",
            "run short.dsg -o - --json": "standard output",
            "asm short.ksasm": "--output",
            "asm short.psc -o image": "no image",
        }.items():
            with self.subTest(line):
                self.assertEqual(self.expect(2, *line.split(), says=message).out, b"")
        self.assertFalse((self.folder / "image").exists())


class Running(ProgramTest):
    def test_every_format_reports_from_a_file_and_from_standard_input(self) -> None:
        for name in SHORT:
            with self.subTest(name):
                report = self.expect(0, "run", name, "--json").report
                self.assertEqual(report["format"], FORMATS[Path(name).suffix])
                self.assertEqual(report["status"], "ok")
                piped = self.expect(0, "run", "-", "--format", report["format"], "--json",
                                    stdin=self.read(name))
                self.assertEqual(piped.report, report)

    def test_a_file_may_be_named_like_a_flag(self) -> None:
        self.write("--fuel.psc", SHORT["short.psc"])
        self.assertIn("0x0001: 42", self.expect(0, "run", "--peek", "1", "--", "--fuel.psc").text)

    def test_peeks_come_in_order(self) -> None:
        result = self.expect(0, "run", "--peek", "1:1", "--peek", "0x0:2", "short.psc", "--json")
        self.assertEqual(result.report["peek"], [[42], [0, 42]])

    def test_an_image_on_standard_output_is_alone_there(self) -> None:
        self.expect(0, "run", "short.dsg", "-o=image")
        self.assertEqual(self.expect(0, "run", "short.dsg", "-o", "-").out, self.read("image"))

    def test_a_source_error_is_placed(self) -> None:
        self.write("bad.bs", "SET a, 1\n  set b, 2\n")
        result = self.expect(1, "run", "bad.bs", "--json", says="  set b, 2\n      |   ^\n")
        error = result.report["error"]
        self.assertEqual((error["file"], error["line"], error["column"]), ("bad.bs", 2, 3))
        self.assertIn("'SET'", error["message"])
        self.assertNotIn("stats", result.report)

    def test_guest_text_reaches_neither_the_terminal_nor_the_json_raw(self) -> None:
        self.write("loud.ksasm", "debugstr:p24 $(s), $(4)\nsleep:u8 _, $(1)\n"
                                 ":u8 s: 27 99 255 155\nCONST:\n")
        plain = self.expect(0, "run", "loud.ksasm")
        self.assertIn("\\x1bc", plain.text + plain.err)
        as_json = self.expect(0, "run", "loud.ksasm", "--json")
        self.assertTrue(as_json.report["text"].startswith("\x1bc"))
        bad_source = self.expect(1, "run", self.write("\x1b.psc", "\x1b[2J\n"))
        for result in (plain, as_json, bad_source):
            self.assertNotRegex(result.text + result.err, "[\x1b\x9b]")

    def test_every_cpu_level_that_is_offered_runs(self) -> None:
        offered = self.expect(2, "run", "short.psc", "--cpu", "?").err.split("choose from ")[1]
        for level in offered.strip().split(", "):
            result = self.expect(0, "run", "short.psc", "--tier=jit", "--cpu", level, "--peek=1")
            self.assertIn("42", result.text)


class Limits(ProgramTest):
    def test_fuel_is_exact_in_every_tier(self) -> None:
        for name in ENDLESS:
            for tier in ("interp", "jit", "auto"):
                for fuel in (0, 1, 1_234_567):
                    with self.subTest(name=name, tier=tier, fuel=fuel):
                        report = self.expect(3, "run", name, "--json", "--tier", tier,
                                             "--fuel", fuel, says="--fuel").report
                        self.assertEqual(report["status"], "limit")
                        self.assertEqual(report["stats"]["instructions"], fuel)

    def test_just_enough_fuel_is_enough(self) -> None:
        for name in SHORT:
            with self.subTest(name):
                needed = self.expect(0, "run", name, "--json").report["stats"]["instructions"]
                self.expect(0, "run", name, "--fuel", needed)
                self.expect(3, "run", name, "--fuel", needed - 1)

    def test_a_timeout_stops_every_tier(self) -> None:
        for name in ENDLESS:
            for how in ("--tier=interp", "--tier=jit", "--trace"):
                with self.subTest(name=name, how=how):
                    self.expect(3, "run", name, how, "--timeout", "20ms", says="--timeout 0.02")

    def test_each_limit_names_its_flag(self) -> None:
        for flag, value, name in (
            ("--max-file-size", "8", "short.psc"),
            ("--max-memory", "1K", self.write("large.dsg", filled_spec(2048))),
            ("--max-nesting", "2", self.write("deep.ksasm", ":u8 $((((((1))))))\n")),
            ("--max-expansion", "2", self.write("long.ksasm", ".macro m 1 2 3 4\n:u8 .m\n")),
            ("--max-macro-depth", "1",
             self.write("nested.ksasm", ".macro a 1 .a 2\n:u8 .a\n")),
            ("--max-events", "1", self.write("chatty.bs", "GET 1\nGET 2\n")),
            ("--max-text", "2", "short.ksasm"),
        ):
            with self.subTest(flag):
                report = self.expect(3, "run", name, flag, value, "--json").report
                self.assertEqual(report["status"], "limit")
                self.assertIn(flag, report["error"]["message"])

    def test_wires_and_calls_are_limits_only_when_the_caller_sets_them(self) -> None:
        recursion = ENDLESS["endless.pcf2"].replace('BRANCH :CND 1 :TARG "again"',
                                                    'CALL :NEWBASE 2 :FNAME "main"')
        self.expect(3, "run", "short.pcf2", "--max-wires=100", says="100 (--max-wires)")
        deep = self.write("deep.pcf2", recursion)
        self.expect(3, "run", deep, "--max-call-depth=5", says="5 deep (--max-call-depth)")
        self.expect(1, "run", deep, says="10000 deep (--max-call-depth)")

    def test_a_tiny_code_cache_changes_no_result(self) -> None:
        result = self.expect(0, "run", "short.psc", "--tier=jit", "--max-code-cache=1", "--peek=1")
        self.assertIn("42", result.text)


class Checking(ProgramTest):
    def test_check_does_not_run(self) -> None:
        result = self.expect(0, "check", *SHORT, *ENDLESS)
        self.assertEqual(result.text.count(": ok"), len(SHORT) + len(ENDLESS))

    def test_check_goes_on_after_a_bad_file(self) -> None:
        bad = [self.write("bad.dsg", spec(0x09900000)), self.write("bad.psc", "FROB\n")]
        self.assertIn("short.bs: ok", self.expect(1, "check", *bad, "short.bs", says="FROB").text)
        lines = self.expect(2, "check", "--json", "absent", *bad, "short.bs").text.splitlines()
        self.assertEqual([(line["file"], line["status"]) for line in map(json.loads, lines)],
                         [(name, "error") for name in ("absent", *bad)] + [("short.bs", "ok")])


if __name__ == "__main__":
    unittest.main()

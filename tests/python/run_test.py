"""quintet.run, against the command that it mirrors."""
import pickle
import re
import tempfile
import unittest
from pathlib import Path
from typing import Any

import harness
import quintet
from batch.databases import linked_cores, make_database
from guests import SOURCES, SPEC
from quintet import _options

EXAMPLES = harness.ROOT / "examples"


class Run(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name, content in SOURCES.items():
            (self.folder / name).write_bytes(content)

    def assert_as_command(self, path: Path, flags: str, **options: Any) -> None:
        expected = harness.quintet("run", path, "--json", "--tier=interp", *flags.split()).report
        self.assertEqual(quintet.run(path, tier="interp", check=False, **options), expected)

    def test_the_report_is_the_commands(self) -> None:
        self.assert_as_command(EXAMPLES / "dsg/connector.dsg", "--layout v6 --base-address 4096",
                               layout="v6", base_address=4096)
        self.assert_as_command(EXAMPLES / "pcf2/mastermind.pcf2", "--alice 1234 --bob 1325",
                               alice=0x1234, bob="1325")
        self.assert_as_command(self.folder / "and.txt", "--format bristol --alice 3 --bob 1",
                               format="bristol", alice=3, bob=True)
        self.assert_as_command(EXAMPLES / "ksasm/newton.ksasm",
                               f"--peek 0:4 --peek 0x10 --include {EXAMPLES}/ksasm/lib",
                               peek=[(0, 4), "0x10"], include=[EXAMPLES / "ksasm/lib"])
        self.assert_as_command(EXAMPLES / "pru/morse.bs", "--max-time-us 900000 --peek 1:2",
                               max_time_us=900_000, peek=(1, 2), vcd=None)

    def test_the_report_of_a_failure_is_the_commands(self) -> None:
        (self.folder / "bad.psc").write_text("INC 0001\nFROB\n")
        self.assert_as_command(self.folder / "bad.psc", "")
        self.assert_as_command(self.folder / "divide.bs", "--peek 1:1", peek="1:1")
        self.assert_as_command(self.folder / "spin.psc", "--fuel 9", fuel=9)
        self.assert_as_command(self.folder / "core.dsg", "--max-memory 4K", max_memory="4K")

    def test_every_flag_that_no_format_owns_is_an_option(self) -> None:
        sections = harness.quintet("run", "--help").text.split("\n\n")
        general = "\n".join(each for each in sections if not each.startswith("For "))
        flags = {flag.replace("-", "_") for flag in re.findall(r"^ +--([\w-]+)", general, re.M)}
        self.assertIn("max_memory", flags)
        self.assertEqual(flags - {*_options.ENGINE, *_options.LIMITS, "help"},
                         {"format", "json", "peek", "stats", "fuel", "core"})

    def test_stats_are_the_commands(self) -> None:
        path = EXAMPLES / "psc/mandelbrot.psc"
        expected = harness.quintet("run", path, "--json", "--stats", "--tier=jit").report["stats"]
        stats = quintet.run(path, stats=True, tier="jit")["stats"]
        self.assertEqual(stats.keys(), expected.keys())
        for name in "hottest", "transitions", "exits", "calls":
            self.assertEqual(stats[name], expected[name])
        self.assertTrue(stats["transitions"])

    def test_output_files(self) -> None:
        spec, ours, theirs = (self.folder / name for name in ("core.dsg", "ours", "theirs"))
        harness.quintet("run", spec, "-o", theirs)
        quintet.run(SPEC, output=ours)
        self.assertEqual(ours.read_bytes(), theirs.read_bytes())
        with self.assertRaisesRegex(quintet.UsageError, "overwrite"):
            quintet.run(spec, o=spec)
        self.assertEqual(spec.read_bytes(), SPEC)

    def test_a_core_of_a_database(self) -> None:
        cores = linked_cores(chips=2)
        path = make_database(cores, str(self.folder / "ds.sqlite3"))
        quintet.run(path, core=cores[5].place, output=self.folder / "image", timeout=60)
        self.assertEqual((self.folder / "image").read_bytes(), cores[5].image(cores))
        self.assert_as_command(Path(path), "--core 1,0,1", core="1,0,1")
        self.assert_as_command(Path(path), "--core 1,0,1 --fuel 1", core=(1, 0, 1), fuel=1)
        self.assertRaisesRegex(quintet.UsageError, "choose a core", quintet.run, path)
        self.assertRaisesRegex(quintet.UsageError, "no spec", quintet.Program, path, core=(9, 9, 9))

    def test_an_error_has_its_kind_cause_and_position(self) -> None:
        path = str(self.folder / "divide.bs")
        with self.assertRaises(quintet.ProgramError) as caught:
            quintet.run(path)
        for error in caught.exception, pickle.loads(pickle.dumps(caught.exception)):
            self.assertEqual((error.code, error.file, error.line), ("division_by_zero", path, 2))
            self.assertEqual(error.report["error"]["message"], str(error))
        for options, code in [({"fuel": 5}, "out_of_fuel"), ({"timeout": "10ms"}, "timed_out"),
                              ({"poll": lambda: False}, "cancelled")]:
            with self.assertRaises(quintet.LimitError) as limit:
                quintet.run(self.folder / "spin.psc", **options)
            self.assertEqual(limit.exception.code, code)
        with self.assertRaisesRegex(OSError, "absent.dsg") as missing:
            quintet.run(self.folder / "absent.dsg", check=False)
        self.assertIsInstance(missing.exception, quintet.FileError)

    def test_wrong_options_are_refused(self) -> None:
        for options in [{"fuel": -1}, {"fuel": 2**64}, {"tier": "fast"}, {"timeout": 0},
                        {"timeout": "soon"}, {"max_memory": 0}, {"max_memory": "lots"},
                        {"hot_threshold": 2**32}, {"colour": "red"}, {"profile": "a\0b"},
                        {"peek": (0, 2**60)}, {"peek": [(1, 2, 3)]}, {"format": "elf"}]:
            with self.subTest(options), self.assertRaises(quintet.UsageError):
                quintet.run(self.folder / "spin.psc", **options)
        for options in [{"fuel": 1.5}, {"zoom": 1.5}, {"trace": "yes"}]:
            with self.subTest(options), self.assertRaises(TypeError):
                quintet.run(self.folder / "spin.psc", **options)

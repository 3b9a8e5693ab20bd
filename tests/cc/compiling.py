"""A test case that compiles C in a scratch folder."""
import tempfile
import unittest
from pathlib import Path

from harness import Result, quintet


class CompilerTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.circuit = self.folder / "circuit.pcf2"

    def compile(self, text: str, *options: object) -> Result:
        """The text starts on line 2 of program.c."""
        (self.folder / "program.c").write_text(f"#include <pcf.h>\n{text}\n")
        return quintet("compile", "program.c", "-o", self.circuit, *options, cwd=self.folder)

    def outputs(self, alice: int = 0, bob: int = 0) -> tuple[list[int], list[int]]:
        report = quintet("run", self.circuit, "--alice", f"{alice:x}", "--bob", f"{bob:x}",
                         "--json").report
        self.assertEqual(report["status"], "ok", report)
        words = {party: [int(word, 16) for word in report[party]] for party in ("alice", "bob")}
        return words["alice"], words["bob"]

    def garbled_ands(self) -> int:
        report = quintet("bench", self.circuit, "--mode", "garble", "--repeat", 1, "--json").report
        return int(report["stats"]["and_gates"])

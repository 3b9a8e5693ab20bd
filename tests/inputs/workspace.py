"""A test case that runs the program in a copy of the folder `files`."""
import shutil
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, Json, Result, quintet

MILLIONAIRES = ROOT / "examples/pcf2/millionaires.pcf2"


def identity(*widths: int) -> str:
    """A Bristol circuit whose outputs are its inputs."""
    line = " ".join(map(str, (len(widths), *widths)))
    return f"0 {sum(widths)}\n{line}\n{line}\n"


def echo(*offsets: int) -> str:
    """A PCF2 program that gives Bob the words of Alice's input at these bits, and Alice Bob's."""
    text = '(INITBASE :BASE 1 )\n(LABEL :STR "main" )\n'
    wires = " ".join(map(str, range(32, 64)))
    for source, sink in (("alice", "bob"), ("bob", "alice")):
        for offset in offsets:
            text += (f'(CONST :DEST 1 :OP1 {offset} )\n(BITS :DEST ({wires}) :OP1 1 )\n'
                     f'(CALL :NEWBASE 64 :FNAME "{source}" )\n'
                     f'(CALL :NEWBASE 96 :FNAME "output_{sink}" )\n')
    return text + "(RET :VALUE 0 )\n"


class InWorkspace(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(Path(__file__).parent / "files", self.folder, dirs_exist_ok=True)

    def write(self, name: str, content: str | bytes) -> str:
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def quintet(self, *words: object, stdin: bytes = b"") -> Result:
        return quintet(*words, stdin=stdin, cwd=self.folder)

    def report(self, *words: object, warns: str = "") -> Json:
        """Of a run that ends normally, with one warning that contains `warns`, or with none."""
        result = self.quintet("run", *words, "--json")
        self.assertEqual(result.code, 0, result)
        warnings = result.report.get("warnings", [])
        self.assertEqual([warns in each for each in warnings], [True] if warns else [], result)
        for warning in warnings:
            self.assertEqual(result.err.count(f"quintet: warning: {warning}\n"), 1)
        return result.report

    def refuses(self, code: int, says: str, *words: object) -> None:
        result = self.quintet(*words)
        self.assertEqual(result.code, code, result)
        self.assertIn(says, result.err)

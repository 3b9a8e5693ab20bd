"""The examples, and the code on the package's page."""
import doctest
import os
import re
import subprocess
import sys
import tempfile
import unittest

from guests import needs_numpy
from harness import ROOT


def run(example: str, *words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-B", ROOT / "examples/python" / example,
                           *map(str, words)], cwd=ROOT, capture_output=True, text=True)


class Examples(unittest.TestCase):
    @needs_numpy
    def test_dsg_regions(self) -> None:
        self.assertEqual(run("dsg_regions.py", "examples/dsg/mandelbrot.dsg").stdout,
                         "examples/dsg/mandelbrot.dsg, region 0: 494 words, 494 of them not zero\n")
        failed = run("dsg_regions.py", "tests/corpus/dsg/err_overflow_write.dsg")
        self.assertEqual(failed.returncode, 1)
        self.assertIn("[region_overflow]", failed.stderr)

    def test_millionaires(self) -> None:
        self.assertEqual(run("millionaires.py").stdout.splitlines()[1:],
                         ["Alice is the richer: False", "Bob is the richer: True"])

    def test_dimmer(self) -> None:
        self.assertEqual(run("dimmer.py").stdout.splitlines()[-2:],
                         ["520 ms: PWM[0] = 75", "PAUSED after 3 presses"])

    @needs_numpy
    def test_the_page(self) -> None:
        page = (ROOT / "docs/python.md").read_text()
        session = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))
        os.symlink(ROOT / "examples", "examples")
        result = doctest.DocTestRunner().run(
            doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0))
        self.assertEqual(result.failed, 0)
        self.assertGreater(result.attempted, 10)

"""The shared library as other languages see it, and the example that uses it."""
import re
import subprocess
import sys
import unittest

from harness import ROOT

HOST, LIBRARY = sys.argv.pop(), sys.argv.pop()


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([*map(str, words)], capture_output=True, text=True)


class Library(unittest.TestCase):
    def test_exports_are_exactly_the_headers_functions(self) -> None:
        header = (ROOT / "include/quintet/quintet.h").read_text()
        declared = set(re.findall(r"^QUINTET_API [^(]*?(\w+)\(", header, re.MULTILINE))
        exported = run("nm", "--dynamic", "--defined-only", "--just-symbols", LIBRARY).stdout
        self.assertEqual(set(exported.split()), declared)
        self.assertIn("quintet_version", declared)

    def test_c_host(self) -> None:
        lines = run(HOST).stdout.splitlines()
        self.assertEqual(lines[2:4], ["minute 2: 19.0 degrees, heater on",
                                      "minute 3: 20.5 degrees, heater off"])
        self.assertEqual(lines[-2:], ["gcd(1071, 462) = 21", "gcd(65535, 4369) = 4369"])


if __name__ == "__main__":
    unittest.main()

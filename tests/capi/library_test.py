"""The shared library as other languages see it, and the example that uses it."""
import re
import subprocess
import sys
import unittest

from harness import ROOT

HOST, LIBRARY = sys.argv.pop(), sys.argv.pop()

UNLOADING_HOST = """
import _ctypes, ctypes, os, sys, threading
library = ctypes.CDLL(sys.argv[1])

def use():
    program, instance = ctypes.c_void_p(), ctypes.c_void_p()
    size = ctypes.c_size_t(3)
    assert not library.quintet_program_load(b"a.psc", b"HLT", size, None, ctypes.byref(program))
    assert not library.quintet_instance_new(program, None, ctypes.byref(instance))
    library.quintet_instance_free(instance)
    library.quintet_program_free(program)
    if sys.argv[2] == "after":
        _ctypes.dlclose(library._handle)

thread = threading.Thread(target=use)
thread.start()
thread.join()
while len(os.listdir("/proc/self/task")) > 1:  # join returns before the thread's destructors run
    os.sched_yield()
if sys.argv[2] == "before":
    _ctypes.dlclose(library._handle)
"""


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

    def test_a_thread_may_end_before_or_after_dlclose(self) -> None:
        for order in ("before", "after"):
            done = run(sys.executable, "-c", UNLOADING_HOST, LIBRARY, order)
            self.assertEqual((done.returncode, done.stderr), (0, ""))


if __name__ == "__main__":
    unittest.main()

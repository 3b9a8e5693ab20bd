"""The linter's check that no two folders include each other."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from harness import ROOT


def check(includes: dict[str, str]) -> str:
    """What the check says of files that each include some others."""
    with tempfile.TemporaryDirectory() as folder:
        for name, headers in includes.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(f'#include "{header}"\n' for header in headers.split()))
        done = subprocess.run([sys.executable, ROOT / "tools/lint/folder_cycles.py", *includes],
                              cwd=folder, capture_output=True, text=True)
    assert (done.returncode != 0) == bool(done.stderr), done
    return done.stderr


class FolderCycles(unittest.TestCase):
    def test_layers_pass(self) -> None:
        self.assertEqual(check({"a/x/1.h": "a/y/2.h a/3.h b/4.h vector", "a/y/2.h": "a/3.h b/4.h",
                                "a/3.h": "b/4.h", "b/4.h": "b/5.h", "b/5.h": "4.h"}), "")

    def test_each_kind_of_cycle_fails_and_is_shown(self) -> None:
        for includes in [
            {"a/1.h": "b/2.h", "b/2.h": "a/1.h"},
            {"a/1.h": "b/2.h", "b/2.h": "c/3.h", "c/3.h": "../a/1.h"},
            {"a/x/1.h": "b/2.h", "b/2.h": "a/y/3.h", "a/y/3.h": ""},
            {"a/b/x/1.h": "a/b/y/2.h", "a/b/y/2.h": "a/b/x/1.h"},
            {"a/1.h": "a/x/2.h", "a/x/2.h": "a/3.h", "a/3.h": ""},
        ]:
            with self.subTest(includes):
                first, header = next(iter(includes.items()))
                self.assertIn(f"{first} includes {header}", check(includes))


if __name__ == "__main__":
    unittest.main()

"""Starts the quintet program for the tests that drive it from outside."""
import json
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EMULATOR = shlex.split(os.environ.get("QUINTET_EMULATOR", ""))
PROGRAM = Path(os.environ.get("QUINTET", ROOT / "build/release/quintet")).resolve()
COMMAND = [*EMULATOR, str(PROGRAM)]
SANITIZED = bool(os.environ.get("QUINTET_SANITIZE"))
PATIENCE_SECONDS = 300

# A sanitizer exits with 1 by default, which would pass for a guest's fault.
for variable in ("ASAN_OPTIONS", "UBSAN_OPTIONS"):
    os.environ[variable] = os.environ.get(variable, "") + ":exitcode=99"

Json = dict[str, Any]


@dataclass(frozen=True)
class Result:
    code: int
    out: bytes
    err: str

    @property
    def text(self) -> str:
        return self.out.decode()

    @property
    def report(self) -> Json:
        try:
            report: Json = json.loads(self.text)
        except ValueError:
            raise AssertionError(f"no JSON report: {self}") from None
        return report


def quintet(*words: object, stdin: bytes = b"", **options: Any) -> Result:
    """Runs the program to its end. The options are those of subprocess.run."""
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run([*COMMAND, *map(str, words)], input=stdin, stderr=subprocess.PIPE,
                          timeout=PATIENCE_SECONDS, **options)
    return Result(done.returncode, done.stdout or b"", done.stderr.decode())

"""Runs the two parties as processes, over a loopback port that the garbler picks."""
import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness import COMMAND, PATIENCE_SECONDS, Result


class Garbler:
    """A garbler that is listening. It is killed on leaving a `with` block."""

    def __init__(self, program: Path, *words: object, command: Sequence[str] = COMMAND) -> None:
        self.program = program
        self.process = subprocess.Popen(
            [*command, "garble", program, "--listen", "127.0.0.1:0", "--json", *map(str, words)],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
        assert self.process.stderr is not None
        said = ""
        for line in self.process.stderr:
            said += line.decode()
            if line.startswith(b"waiting for"):
                self.address = said.split()[-1]
                return
        raise AssertionError(f"the garbler did not listen: {said}")

    def __enter__(self) -> "Garbler":
        return self

    def __exit__(self, *_: object) -> None:
        with self.process:
            self.process.kill()

    def evaluate(self, *words: object, stdin: bytes = b"",
                 command: Sequence[str] = COMMAND) -> Result:
        done = subprocess.run([*command, "evaluate", self.program, "--connect", self.address,
                               "--json", *map(str, words)],
                              input=stdin, capture_output=True, timeout=PATIENCE_SECONDS)
        return Result(done.returncode, done.stdout, done.stderr.decode())

    def finish(self) -> Result:
        out, err = self.process.communicate(timeout=PATIENCE_SECONDS)
        return Result(self.process.returncode, out, err.decode())


def play(program: Path, alice: Sequence[object], bob: Sequence[object],
         commands: tuple[Sequence[str], Sequence[str]] = (COMMAND, COMMAND)
         ) -> tuple[Result, Result]:
    with Garbler(program, *alice, command=commands[0]) as garbler:
        evaluated = garbler.evaluate(*bob, command=commands[1])
        return garbler.finish(), evaluated

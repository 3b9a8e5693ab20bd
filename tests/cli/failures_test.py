"""What happens when the system, or the person at the terminal, gets in the way."""
import json
import os
import pty
import resource
import select
import signal
import subprocess
import unittest
from collections.abc import Callable

from harness import COMMAND, EMULATOR, PATIENCE_SECONDS, SANITIZED, quintet
from programs import ProgramTest, filled_spec


def limited(which: int, most: int) -> Callable[[], None]:
    return lambda: resource.setrlimit(which, (most, most))


class Writing(ProgramTest):
    LINES = ("--help", "run short.psc --peek 0:1", "run short.psc --json", "check short.psc",
             "disasm short.psc", "disasm --uops short.psc", "asm short.bs -o -",
             "run short.dsg -o -")

    def assert_writes_fail(self, descriptor: int, reason: str) -> None:
        self.addCleanup(os.close, descriptor)
        for line in self.LINES:
            with self.subTest(line):
                result = quintet(*line.split(), cwd=self.folder, stdout=descriptor)
                self.assertEqual(result.code, 2)
                self.assertIn(f"cannot write standard output: {reason}", result.err)

    def test_a_full_device(self) -> None:
        self.assert_writes_fail(os.open("/dev/full", os.O_WRONLY), "No space left")

    def test_a_closed_pipe(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.assert_writes_fail(writer, "Broken pipe")

    def test_an_endless_trace_ends_with_its_reader(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        done = subprocess.run([*COMMAND, "run", "endless.psc", "--trace"], cwd=self.folder,
                              stderr=writer, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 2)

    def test_a_write_that_fails_midway_leaves_the_earlier_file(self) -> None:
        self.write("earlier", "whole")
        files = set(self.folder.iterdir())
        lines = ["run short.dsg -o", "asm short.ksasm -o", "run short.bs --vcd"]
        if not EMULATOR:  # a cross build may have no libpng
            lines.append("run short.psc --screen")
        for line in lines:
            for target in ("earlier", "new"):
                with self.subTest(line=line, target=target):
                    result = quintet(*line.split(), target, cwd=self.folder,
                                     preexec_fn=limited(resource.RLIMIT_FSIZE, 8))
                    self.assertEqual(result.code, 2)
                    self.assertIn(f"cannot write {target}: File too large", result.err)
                    self.assertEqual(self.read("earlier"), b"whole")
                    self.assertEqual(set(self.folder.iterdir()), files)


@unittest.skipIf(SANITIZED or EMULATOR, "these need a vast address space of their own")
class Memory(ProgramTest):
    def test_a_failed_allocation_is_a_limit(self) -> None:
        self.write("large.dsg", filled_spec(1 << 30))
        for line in ("large.dsg --max-memory 2G -o image", "/dev/zero --format psc"):
            with self.subTest(line):
                result = quintet("run", *line.split(), "--json", cwd=self.folder,
                                 preexec_fn=limited(resource.RLIMIT_AS, 256 << 20))
                self.assertEqual(result.code, 3, result)
                self.assertIn("memory", result.report["error"]["message"])
        self.assertFalse((self.folder / "image").exists())


class Terminal(ProgramTest):
    def test_progress_shows_and_ctrl_c_says_where_the_guest_was(self) -> None:
        terminal, device = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, device)

        def read_until(text: str) -> str:
            seen = ""
            while text not in seen:
                self.assertTrue(select.select([terminal], [], [], PATIENCE_SECONDS)[0], seen)
                seen += os.read(terminal, 4096).decode()
            return seen

        with subprocess.Popen([*COMMAND, "run", "endless.psc", "--json", "--timeout=5m"],
                              cwd=self.folder, stdout=subprocess.PIPE, stderr=device,
                              env=os.environ | {"TERM": "xterm"}) as process:
            progress = read_until("at endless.psc:")
            process.send_signal(signal.SIGINT)
            report = json.loads(process.communicate()[0])
        self.assertRegex(progress, r"\d s, (?!0\.0 )[\d.]+ million instructions")
        self.assertEqual((process.returncode, report["status"]), (130, "interrupted"))
        self.assertRegex(read_until("\n"), r"\x1b\[Kquintet: endless.psc:\d.*: interrupted after")

    def test_no_progress_goes_into_a_pipe(self) -> None:
        result = self.expect(3, "run", "endless.psc", "--timeout=1.2")
        self.assertRegex(result.err, r"\Aquintet: [^\r\n]*out of time[^\r\n]*\n\Z")


if __name__ == "__main__":
    unittest.main()

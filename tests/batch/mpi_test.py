"""Three ranks on this machine."""
import contextlib
import os
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from databases import linked_cores, make_database
from harness import PATIENCE_SECONDS, quintet
from jobs import InScratchFolder, parse_lines, spec_writing

PROGRAM, MPIEXEC = sys.argv.pop(), sys.argv.pop()
LAUNCH = [MPIEXEC, "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader",
          "-n", "3"]
# Or Open MPI 5 joins half a line of standard output to the next line of standard error.
if "(Open MPI) 5." in subprocess.check_output([MPIEXEC, "--version"], text=True):
    LAUNCH += ["--output", ":raw"]


def across_ranks(*words: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([*LAUNCH, PROGRAM, "batch", *words], stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, timeout=PATIENCE_SECONDS)


def is_running(pid: str) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Ranks(InScratchFolder):
    def await_end_of_ranks(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while any(is_running(Path(f"rank{rank}").read_text().strip()) for rank in range(3)):
            self.assertLess(time.monotonic(), deadline, "a rank outlived the one that was killed")
            time.sleep(0.05)

    def test_results_are_those_of_one_machine(self) -> None:
        for i in range(200):
            self.write(f"in/{i}.dsg", spec_writing(i))
        self.write("in/bad.dsg", b"")
        result = across_ranks("in", "-o", "out", "--jobs=2")
        self.assertEqual(result.returncode, 1)
        self.assertEqual(parse_lines(result.stdout), self.records())
        quintet("batch", "in", "-o", "alone")
        self.assertEqual(self.records(), self.records("alone"))
        self.assertEqual([self.value_in(f"out/{i}.dsg.bin") for i in range(200)], [*range(200)])

    def test_a_database_with_references(self) -> None:
        cores = linked_cores(20)
        self.assertEqual(across_ranks(make_database(cores), "-o", "out").returncode, 0)
        for core in cores:
            self.assertEqual(Path(f"out/{core.name}.bin").read_bytes(), core.image(cores))

    def test_a_wrong_command_line_is_reported_once(self) -> None:
        for words, message in ((["x.dsg", "--bogus"], "no option"), (["no.jsonl"], "cannot read")):
            result = across_ranks(*words)
            self.assertEqual((result.returncode, result.stderr.count(message)), (2, 1))

    def test_resume_after_a_rank_is_killed(self) -> None:
        manifest = self.jobs_with_one_that_hangs(60)
        note_pid = ["sh", "-c", 'echo $$ >"rank$OMPI_COMM_WORLD_RANK"; exec "$0" "$@"']
        with subprocess.Popen([*LAUNCH, *note_pid, PROGRAM, "batch", manifest, "-o", "out"],
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as launcher:
            try:
                self.await_records(59)
                os.kill(int(Path("rank1").read_text()), signal.SIGKILL)
                self.await_end_of_ranks()
                # On a busy machine, Open MPI 4.1's launcher may deadlock once its ranks are gone.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    launcher.wait(10)
                launcher.kill()
                self.assertNotEqual(launcher.wait(), 0)
            finally:
                launcher.terminate()
        self.mend()
        result = across_ranks(manifest, "-o", "out", "--resume")
        self.assertEqual((result.returncode, [*parse_lines(result.stdout)]), (0, ["5.dsg"]))
        self.assert_all_done(60)


if __name__ == "__main__":
    unittest.main()

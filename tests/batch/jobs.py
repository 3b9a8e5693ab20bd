"""Makes jobs, and reads what a batch leaves."""
import json
import os
import struct
import tempfile
import time
import unittest
from pathlib import Path

from harness import PATIENCE_SECONDS, Json

HEADER = 392


def spec_writing(value: int) -> bytes:
    return struct.pack("<6I", 0x10200000, 4, 0x05000000, 0x14202001, value, 0x0FF00000)


def parse_lines(text: str) -> dict[str, Json]:
    lines = [json.loads(line) for line in text.splitlines()]
    by_name = {line["name"]: line for line in lines}
    assert len(by_name) == len(lines), "a job has two lines"
    return by_name


class InScratchFolder(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)

    def write(self, name: str, content: bytes) -> str:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
        return name

    def manifest(self, name: str, *jobs: object) -> str:
        return self.write(name, "".join(json.dumps(job) + "\n" for job in jobs).encode())

    def records(self, folder: str = "out") -> dict[str, Json]:
        return parse_lines(Path(folder, "results.jsonl").read_text())

    def value_in(self, image: str) -> int:
        return int.from_bytes(Path(image).read_bytes()[HEADER:], "little")

    def jobs_with_one_that_hangs(self, count: int) -> str:
        """Job 5 reads a pipe that nobody writes, until `mend` makes it a spec like the others."""
        names = [self.write(f"{i}.dsg", spec_writing(i)) for i in range(count)]
        os.remove("5.dsg")
        os.mkfifo("5.dsg")
        return self.manifest("jobs.jsonl", *({"file": name} for name in names))

    def mend(self) -> None:
        os.remove("5.dsg")
        self.write("5.dsg", spec_writing(5))

    def await_records(self, count: int) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        journal = Path("out/results.jsonl")
        while not journal.exists() or journal.read_text().count("\n") < count:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def assert_all_done(self, count: int) -> None:
        self.assertEqual(len(self.records()), count)
        self.assertEqual([self.value_in(f"out/{i}.dsg.bin") for i in range(count)], [*range(count)])

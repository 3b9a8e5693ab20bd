import json
import os
import re
import signal
import subprocess
import threading
import unittest
from pathlib import Path

from harness import COMMAND, EMULATOR, SANITIZED, quintet
from jobs import InScratchFolder, parse_lines, spec_writing

ENDLESS = b"loop: JCN F, 0000, loop\n"
AND_CIRCUIT = b"2 6\n2 2 2\n1 2\n\n2 1 0 2 4 AND\n2 1 1 3 5 AND\n"


class Inputs(InScratchFolder):
    def test_files_and_folders_with_names_in_common(self) -> None:
        for value, name in enumerate(("a/x.dsg", "a/deep/x.dsg", "b/x.dsg", "c/x.dsg")):
            self.write(name, spec_writing(value))
        self.write("a/notes.txt", b"not a program")
        self.write("a/.hidden.dsg", b"nor this")
        result = quintet("batch", "a", "b/", "c/x.dsg", "-o", "out")
        self.assertEqual((result.code, result.err), (0, "4 jobs: 4 ok\n"))
        self.assertEqual(parse_lines(result.text), self.records())
        names = ("x.dsg", "deep/x.dsg", "x.dsg~2", "x.dsg~3")
        self.assertEqual([self.value_in(f"out/{name}.bin") for name in names], [0, 1, 2, 3])

    def test_a_manifest_gives_each_job_its_options(self) -> None:
        self.write("in/x.dsg", spec_writing(1))
        self.write("in/loop.psc", ENDLESS)
        self.write("in/and.txt", AND_CIRCUIT)
        manifest = self.manifest(
            "in/jobs.jsonl",
            {"file": "x.dsg", "name": "old"},
            {"file": "x.dsg", "name": "new", "options": {"layout": "v7", "peek": ["0:1"]}},
            {"file": "loop.psc", "options": {"fuel": 9, "verify": True}},
            *({"file": "and.txt", "name": bob, "options": {"alice": "3", "bob": bob}}
              for bob in "12"))
        result = quintet("batch", manifest, "--layout=v6", "--jobs=1")
        lines = parse_lines(result.text)
        self.assertEqual(result.code, 3)
        self.assertEqual([lines[name]["image_size"] for name in ("old", "new")], [76, 396])
        self.assertEqual(lines["new"]["peek"], [[1]])
        self.assertEqual(lines["loop.psc"]["stats"]["instructions"], 9)
        self.assertEqual([lines[bob]["bob"] for bob in "12"], [["00000001"], ["00000002"]])

    def test_a_long_manifest_saved_in_any_way(self) -> None:
        self.write("é.dsg", spec_writing(1))
        text = "".join(f' {{"file": "é.dsg", "name": "{i:0120}"}}\t\n\n' for i in range(600))
        for encoding, line_end in (("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r"),
                                   ("utf-16-be", "\n"), ("latin-1", "\n")):
            mark = "\ufeff" * (encoding == "utf-16-be")
            saved = (mark + text + "oops").replace("\n", line_end).encode(encoding)
            result = quintet("batch", "-", stdin=saved)
            self.assertIn("<stdin>:1201: this is not JSON", result.err)
            self.assertIn("601 jobs: 600 ok, 1 failed", result.err)

    def test_more_equal_names_than_the_first_table_holds(self) -> None:
        self.write("x.dsg", spec_writing(1))
        jobs = [{"file": "x.dsg", "name": str(i % 1000)} for i in range(3000)]
        self.assertEqual(len(parse_lines(quintet("batch", self.manifest("j.jsonl", *jobs)).text)),
                         3000)

    def test_a_program_is_loaded_once(self) -> None:
        os.mkfifo("x.dsg")  # a second reader would wait for ever
        threading.Thread(target=self.write, args=("x.dsg", spec_writing(7)), daemon=True).start()
        manifest = self.manifest("j.jsonl", *[{"file": "x.dsg"}] * 20)
        self.assertEqual(quintet("batch", manifest, "--jobs=4", "-o", "out").code, 0)
        self.assertEqual(self.value_in("out/x.dsg~20.bin"), 7)


class BadJobs(InScratchFolder):
    def test_each_fails_alone(self) -> None:
        good = self.write("x.dsg", spec_writing(1))
        os.makedirs("out")
        os.makedirs("elsewhere")
        os.symlink("../elsewhere", "out/link")
        os.symlink("../elsewhere/y", "out/y.bin")
        cases = [
            ({"file": self.write("cut.dsg", spec_writing(1)[:-4])}, "no END_SPEC"),
            ({"file": "missing.dsg"}, "cannot read missing.dsg"),
            ([], "a job is an object"),
            ({"file": good, "fuel": 1}, 'put it inside "options"'),
            ({"file": good, "options": {"layuot": "v6"}}, "did you mean 'layout'"),
            ({"file": good, "options": {"layout": "v5"}}, "--layout"),
            ({"file": good, "options": {"frames": 1}}, "has no option --frames"),
            ({"file": good, "options": {"alice": 10}}, "must be a string"),
            ({"file": good, "name": "../escaped"}, "not a relative path"),
            ({"file": good, "name": os.path.abspath("escaped")}, "not a relative path"),
            ({"file": good, "name": "link/x"}, "not a plain folder"),
            ({"file": good, "name": "y"}, "not a plain file"),
            ({"file": self.write("a.bs", b"WAIT 1\n"), "options": {"vcd": "../w"}}, "extension"),
        ]
        manifest = self.manifest("j.jsonl", *(job for job, _ in cases), {"file": good, "name": "z"})
        before = sorted(os.listdir())
        result = quintet("batch", manifest, "-o", "out", "--jobs=1")
        *failures, last = map(json.loads, result.text.splitlines())
        for failure, (_, message) in zip(failures, cases, strict=True):
            self.assertIn(message, failure["error"]["message"])
        self.assertEqual((result.code, last["status"]), (1, "ok"))
        self.assertEqual((sorted(os.listdir()), os.listdir("elsewhere")), (before, []))
        self.assertEqual(sorted(os.listdir("out")), ["link", "results.jsonl", "y.bin", "z.bin"])

    def test_a_wrong_command_line_changes_nothing(self) -> None:
        good = self.write("x.dsg", spec_writing(1))
        os.mkdir("empty")
        quintet("batch", good, "-o", "out")
        for words in ([], ["empty"], ["none.jsonl"], [good, "--jobs=0"], [good, "--tier=fast"],
                      [good, "--layout=v5"]):
            self.assertEqual(quintet("batch", *words, "-o", "out").code, 2, words)
            self.assertEqual([*self.records()], [good])


class Resuming(InScratchFolder):
    def test_after_being_killed(self) -> None:
        manifest = self.jobs_with_one_that_hangs(40)
        with subprocess.Popen([*COMMAND, "batch", manifest, "-o", "out", "--jobs=2"],
                              stdout=subprocess.DEVNULL) as batch:
            try:
                self.await_records(39)
                self.assertIn("another batch", quintet("batch", manifest, "-o", "out").err)
            finally:
                batch.kill()
        with open("out/results.jsonl", "a") as journal:
            journal.write('{"name":"5.dsg","file":"5.d')
        self.mend()
        result = quintet("batch", manifest, "-o", "out", "--resume")
        self.assertEqual((result.code, [*parse_lines(result.text)]), (0, ["5.dsg"]))
        self.assert_all_done(40)

    def test_runs_what_is_missing_or_changed_and_no_more(self) -> None:
        for name in ("same", "lost", "edited", "absent"):
            self.write(f"in/{name}.dsg", spec_writing(1))
        self.write("in/bad.dsg", b"")
        quintet("batch", "in", "-o", "out")
        os.remove("out/lost.dsg.bin")
        os.remove("in/absent.dsg")
        self.write("in/edited.dsg", spec_writing(2) + bytes(4))
        self.write("in/added.dsg", spec_writing(3))
        result = quintet("batch", "in", "-o", "out", "--resume")
        self.assertEqual(sorted(parse_lines(result.text)), ["added.dsg", "edited.dsg", "lost.dsg"])
        self.assertEqual((result.code, result.err), (1, "5 jobs: 4 ok, 1 failed (2 from before)\n"))
        self.assertEqual(len(self.records()), 6)
        again = quintet("batch", "in", "-o", "out", "--resume", "--layout=v6")
        self.assertEqual(len(parse_lines(again.text)), 5)

    def test_after_ctrl_c(self) -> None:
        files = [self.write("x.dsg", spec_writing(1)), self.write("loop.psc", ENDLESS)]
        with subprocess.Popen([*COMMAND, "batch", *files, "-o", "out"], text=True,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as batch:
            self.await_records(1)
            batch.send_signal(signal.SIGINT)
            self.assertIn("1 left for --resume", batch.communicate()[1])
        self.assertEqual((batch.returncode, [*self.records()]), (130, ["x.dsg"]))


class Outputs(InScratchFolder):
    def test_other_files_are_named_by_extension(self) -> None:
        script = self.write("blink.bs", b"SET DIO[0], 1\n")
        self.assertEqual(quintet("batch", script, script, "--vcd=vcd", "-o", "out").code, 0)
        self.assertEqual(self.records()["blink.bs~2"]["outputs"], ["blink.bs~2.vcd"])
        self.assertEqual(Path("out/blink.bs.vcd").read_text(),
                         Path("out/blink.bs~2.vcd").read_text())


class ManyJobs(InScratchFolder):
    @unittest.skipIf(EMULATOR or SANITIZED, "too slow there")
    def test_names_and_line_numbers_hold_once_the_names_move_to_disk(self) -> None:
        self.write("a.dsg", spec_writing(1))
        jobs = [{"file": "a.dsg", "name": str(index % 120_000)} for index in range(120_002)]
        result = quintet("batch", self.manifest("jobs.jsonl", *jobs, "no job"), "--jobs=3")
        self.assertIn("jobs.jsonl:120003: ", result.err)
        self.assertIn("120003 jobs: 120002 ok, 1 failed", result.err)
        self.assertEqual(sorted(re.findall(r'"(\d+~\d+)"', result.text)), ["0~2", "1~2"])


if __name__ == "__main__":
    unittest.main()

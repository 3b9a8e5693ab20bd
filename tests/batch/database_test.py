"""SpiNNaker's ds.sqlite3, and the folders that its tools leave."""
import json
import os
import struct
import unittest
from pathlib import Path

from databases import PROXY, SECRET, Core, execute, linked_cores, make_database
from harness import EMULATOR, SANITIZED, quintet
from jobs import InScratchFolder, parse_lines, spec_writing


class Database(InScratchFolder):
    def refused(self, path: str, says: str) -> None:
        for command in ("batch", "check", "run", "disasm"):
            result = quintet(command, path)
            self.assertEqual(result.code, 2, result)
            self.assertIn(says, result.err)
            self.assertNotIn(SECRET, result.err + result.text)

    def test_references_are_resolved_as_the_loader_does(self) -> None:
        cores = linked_cores(10 if EMULATOR or SANITIZED else 600)
        result = quintet("batch", make_database(cores), "-o", "out", "--jobs=3")
        self.assertEqual((result.code, result.err), (0, f"{len(cores)} jobs: {len(cores)} ok\n"))
        for index, core in enumerate(cores):
            chip = cores[index // 4 * 4:][:4]
            self.assertEqual(Path(f"out/{core.name}.bin").read_bytes(), core.image(chip))
        self.assertEqual(quintet("run", "ds.sqlite3", "--core=1,0,2", "-o", "-").out,
                         cores[6].image(cores))
        self.assertEqual(self.records()["0_0_0"]["resolved"]["1"], cores[1].pointer(5))

    def test_the_loaders_three_errors(self) -> None:
        make_database([
            Core((0, 0, 1), regions={0: 1}), Core((5, 5, 1), regions={0: 1}),
            Core((0, 0, 2), references={1: 2}), Core((0, 0, 0), regions={0: 2}, is_system=True),
            Core((0, 0, 3), references={1: 3}), Core((0, 1, 1), regions={0: 3})])
        expected = {"0_0_1": "label 1 is repeated", "5_5_1": "label 1 is repeated",
                    "0_0_2": "label 2 is missing", "0_0_3": "0,1,1, which is on another chip"}
        for words in (("batch", "-o", "out"), ("check", "--json")):
            result = quintet(*words, "ds.sqlite3")
            self.assertEqual((result.code, len(parse_lines(result.text))), (1, 6))
            for name, line in parse_lines(result.text).items():
                self.assertEqual(line["status"], "error" if name in expected else "ok")
                self.assertIn(expected.get(name, ""), line.get("error", {}).get("message", ""))
        self.assertEqual(sorted(os.listdir("out")), ["0_0_0.bin", "0_1_1.bin", "results.jsonl"])
        self.assertEqual([quintet(command, "ds.sqlite3", "--core=0_0_2").code
                          for command in ("run", "disasm")], [1, 0])

    def test_references_without_addresses_are_unresolved(self) -> None:
        cores = [Core((0, 0, 1), None, references={1: 7}), Core((0, 0, 2), None, {0: 7})]
        make_database(cores)
        for words in (("batch", "-o", "out"), ("check", "--json"),
                      ("run", "--core=0,0,1", "--json")):
            result = quintet(*words, "ds.sqlite3")
            self.assertEqual(result.code, 0)
            self.assertIn("references are unresolved", result.err)
            self.assertEqual(result.text.count("references are unresolved"), 1)
        self.assertEqual(Path("out/0_0_1.bin").read_bytes(), cores[0].image(cores))

    def test_layout_and_address_come_from_the_database_or_from_flags(self) -> None:
        core = Core((1, 2, 3), 0x1000)
        make_database([core], "old.db", more="")
        make_database([core], "new.db")
        for path, flags, pointer in (("old.db", [], 0x1048), ("new.db", [], 0x1188),
                                     ("old.db", ["--layout=v7"], 0x1188),
                                     ("new.db", ["--layout=v6", "--base-address=0"], 0x48)):
            quintet("batch", path, "-o", "out", *flags)
            image = Path("out/1_2_3.bin").read_bytes()
            self.assertEqual(image[8:12], struct.pack("<I", pointer))
            self.assertEqual(quintet("run", path, "-o", "-", *flags).out, image)

    def test_choosing_a_core(self) -> None:
        make_database([Core((0, 0, 1)), Core((0, 0, 2)), Core((0, 0, 3))])
        execute("ds.sqlite3", "UPDATE core SET content = NULL WHERE processor = 3")
        self.assertEqual(quintet("check", "ds.sqlite3").text, "ds.sqlite3: ok (dsg, 2 cores)\n")
        self.assertIn("RESERVE", quintet("disasm", "ds.sqlite3", "--core", "0,0,2").text)
        for flags, says in (([], "has 2: 0,0,1 0,0,2"), (["--core=0,0,3"], "no spec for core"),
                            (["--core=0,0"], "takes X,Y,P")):
            result = quintet("run", "ds.sqlite3", *flags)
            self.assertEqual((result.code, says in result.err), (2, True), result)

    def test_a_bad_spec_fails_alone(self) -> None:
        make_database([Core((0, 0, 1)), Core((0, 0, 2))])
        execute("ds.sqlite3", "UPDATE core SET content = x'' WHERE processor = 1")
        lines = parse_lines(quintet("batch", "ds.sqlite3").text)
        self.assertIn("ds.sqlite3, core 0,0,1: offset 0x0", lines["0_0_1"]["error"]["message"])
        self.assertEqual(lines["0_0_2"]["status"], "ok")

    def test_resume(self) -> None:
        cores = linked_cores(2)
        quintet("batch", make_database(cores), "-o", "out")
        os.remove("out/1_0_1.bin")
        result = quintet("batch", "ds.sqlite3", "-o", "out", "--resume")
        self.assertEqual(([*parse_lines(result.text)], len(self.records())), (["1_0_1"], 8))
        self.assertEqual(Path("out/1_0_1.bin").read_bytes(), cores[5].image(cores))

    def test_nothing_is_written_to_it_or_beside_it(self) -> None:
        for mode in ("DELETE", "WAL"):
            os.mkdir(mode)
            path = make_database([Core((0, 0, 1))], f"{mode}/a b?#%41.sqlite3",
                                 f"PRAGMA journal_mode = {mode};")
            before = Path(path).read_bytes(), os.stat(mode).st_mtime_ns
            self.assertEqual(quintet("batch", path).code, 0)
            self.assertEqual((Path(path).read_bytes(), os.stat(mode).st_mtime_ns), before)

    def test_credentials_are_not_read(self) -> None:
        self.refused(execute("view.sqlite3", PROXY + """
            CREATE VIEW core AS SELECT 0 x, 0 y, 0 processor, 0 is_system, 0 start_address,
                value content FROM proxy_configuration"""), "no table 'core'")
        # If the table's page were read, its damage would show.
        content = Path(make_database([Core((0, 0, 1))])).read_bytes()
        page = content.index(SECRET.encode()) // 4096 * 4096
        self.write("ds.sqlite3", content[:page] + b"\xff" * 4096 + content[page + 4096:])
        self.assertEqual(quintet("batch", "ds.sqlite3").code, 0)

    def test_the_newer_schema(self) -> None:
        self.refused(execute("ds.sqlite3", "CREATE TABLE core(x, y, p); CREATE TABLE region(x)"),
                     "holds no specs: it has the newer schema")

    def test_damage(self) -> None:
        whole = Path(make_database(linked_cores(30))).read_bytes()
        for content in (whole[:-1], whole[:-4096], whole[:4096] + bytes(len(whole) - 4096),
                        b"", b"version 1 of something else entirely"):
            self.refused(self.write("bad.sqlite3", content), "the database is damaged")
        self.refused(execute("ds.sqlite3", "UPDATE core SET x = 'left' WHERE core_id = 9"),
                     "x is no integer")


class Folder(InScratchFolder):
    def test_images_and_databases_are_skipped_and_mentioned(self) -> None:
        for core in range(3):
            self.write(f"run/host_dataSpec_0_0_{core}.dat", spec_writing(core))
            self.write(f"run/host_appData_0_0_{core}.dat", Core((0, 0, core)).image()[:8 * core])
        self.write("run/renamed.dat", Core((0, 0, 0)).image())
        make_database([Core((0, 0, 1))], "run/ds.sqlite3")
        result = quintet("batch", "run")
        self.assertEqual((result.code, len(parse_lines(result.text))), (0, 3))
        self.assertIn("skipped 4 memory images", result.err)
        self.assertIn("skipped run/ds.sqlite3", result.err)
        named = json.loads(quintet("batch", "run/renamed.dat").text)
        self.assertIn("memory image", named["error"]["message"])


if __name__ == "__main__":
    unittest.main()

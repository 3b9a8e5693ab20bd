"""However a text file is saved or named, it gives the result of the clean one."""
import unittest
from collections.abc import Callable
from pathlib import Path

from programs import FORMATS, SHORT, ProgramTest

WAYS: dict[str, Callable[[str], bytes]] = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 LE": lambda text: ("\ufeff" + text).encode("utf-16-le"),
    "UTF-16 BE": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "indented": lambda text: (" \t" + text.replace("\n", "\n \t")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n \n")).encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "non-breaking spaces in Latin-1": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
}
TEXTS = {name: text for name, text in SHORT.items() if isinstance(text, str)}


class Saving(ProgramTest):
    def assert_read_alike(self, name: str, text: str, *words: str) -> None:
        self.write(name, text)
        clean = self.expect(0, "run", *words, "--json").report
        for way, save in WAYS.items():
            with self.subTest(name=name, way=way):
                self.write(name, save(text))
                self.assertEqual(self.expect(0, "run", *words, "--json").report, clean)

    def test_programs(self) -> None:
        for name, text in TEXTS.items():
            peek = [] if name.endswith(("pcf2", "bristol")) else ["--peek=0:64"]
            self.assert_read_alike(name, text, name, *peek)

    def test_an_imported_file(self) -> None:
        self.write("main.ksasm", ".import part\n")
        self.assert_read_alike("part.ksasm", TEXTS["short.ksasm"], "main.ksasm", "--include=.",
                               "--peek=0:64")

    def test_circuit_inputs(self) -> None:
        self.assert_read_alike("in.txt", "1\n1\n0\n1\n", "short.bristol", "--inputs=in.txt")

    def test_pin_levels(self) -> None:
        self.write("read.bs", "WAIT 1\nGET DIO[3]\n")
        self.assert_read_alike("in.txt", "# café\n0 3 1\n", "read.bs", "--pins=in.txt")

    def test_hex_inputs(self) -> None:
        self.write("copy.bristol", "4 9\n2 4 1\n1 4\n" +
                   "".join(f"1 1 {bit} {5 + bit} EQW\n" for bit in range(4)))
        for spelling in ("a", "A", "0xa", "0XA", " 0a\t"):
            with self.subTest(spelling):
                result = self.expect(0, "run", "copy.bristol", "--alice", spelling, "--json")
                self.assertEqual(result.report["alice"], ["0000000a"])


class Naming(ProgramTest):
    def test_extensions_match_in_any_case(self) -> None:
        for name, content in SHORT.items():
            report = self.expect(0, "run", self.write(name.upper(), content), "--json").report
            self.assertEqual(report["format"], FORMATS[Path(name).suffix])

    def test_content_shows_the_format(self) -> None:
        for name in SHORT:
            saved = [self.read(name)]
            saved += [save(TEXTS[name]) for save in WAYS.values() if name in TEXTS]
            for content in saved:
                with self.subTest(name=name, content=content[:40]):
                    result = self.expect(0, "check", "-", "--json", stdin=content)
                    self.assertEqual(result.report["format"], FORMATS[Path(name).suffix])

    def test_doubtful_content_brings_the_list_of_formats(self) -> None:
        for content in (b"", b"Dear reader,\n", bytes(range(256))):
            result = self.expect(2, "run", self.write("file.txt", content), says="--format")
            for name in FORMATS.values():
                self.assertIn(name, result.err)


if __name__ == "__main__":
    unittest.main()

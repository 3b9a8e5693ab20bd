"""Values, bit order and warnings in a two-party run."""
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, quintet
from parties import play

FILES = ROOT / "tests/inputs/files"
MILLIONAIRES = ROOT / "examples/pcf2/millionaires.pcf2"


class Values(unittest.TestCase):
    def write(self, content: bytes) -> Path:
        path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "file.bristol"
        path.write_bytes(content)
        return path

    def test_a_wide_input_is_refused_before_connecting(self) -> None:
        for words in (("garble", "--listen=127.0.0.1:0", "--input=2"),
                      ("evaluate", "--connect=127.0.0.1:0", "--inputs", self.write(b"1\n2\n"))):
            result = quintet(*words, FILES / "narrow_and.bristol")
            self.assertEqual((result.code, "waiting" in result.err), (2, False))
            self.assertIn("the circuit takes 1 bits", result.err)

    def test_lists_signs_and_bit_order(self) -> None:
        circuit = self.write(b"0 20\n3 4 8 8\n2 12 8\n")
        for encoding in ("utf-8-sig", "utf-16"):
            rows = self.write("x;y\r\n+18;-1\r\n\r\n0;0x7f\r\n".encode(encoding))
            for result in play(circuit, ["--input", "-2", "--bit-order=msb"],
                               ["--inputs", rows, "--bit-order=msb", "--show=signed"]):
                self.assertEqual([run["values"] for run in result.report["runs"]],
                                 [["e12", "ff"], ["e00", "7f"]])
        self.assertEqual(result.report["runs"][0]["values_decimal"], ["-494", "-1"])

    def test_a_party_with_no_bits_needs_no_input(self) -> None:
        for result in play(self.write(b"0 8\n1 8\n1 8\n"), ["--input=+200"], []):
            self.assertEqual(result.report["values"], ["c8"])
        result = quintet("garble", FILES / "narrow_and.bristol", "--listen=127.0.0.1:0")
        self.assertEqual((result.code, "give this party's input" in result.err), (2, True))

    def test_a_warning_tells_the_other_party_nothing(self) -> None:
        for protocol in ("--protocol=1", "--protocol=2"):
            plain, wide = ([protocol, "--input", text] for text in ("1", "10000000000000001"))
            quiet = play(MILLIONAIRES, plain, plain)
            for warned, results in enumerate((play(MILLIONAIRES, wide, plain),
                                              play(MILLIONAIRES, plain, wide))):
                self.assertIn("never read", results[warned].report["warnings"][0])
                self.assertIn("never read", results[warned].err)
                self.assertEqual(results[1 - warned], quiet[1 - warned])


if __name__ == "__main__":
    unittest.main()

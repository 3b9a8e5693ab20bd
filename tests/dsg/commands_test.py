"""What the corpus does not cover: messages, dialects, options, limits and listings."""
import struct
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, quintet
from writer import EXAMPLES, Register, Spec, run

R0, R1 = Register(0), Register(1)
HEADER = 392
TIERS = ("--tier=interp", "--tier=jit")

END = "0ff00000 "
REGION = "10200000 10 05000000 "  # region 0, of 16 bytes, in focus
STRUCTURE = "01000000 01100002 01100000 01200000 "  # s0 is a uint32 and a uint8

# The words of a spec, and part of the message about it.
FAULTS = [
    ("", "offset 0x0: the file ends with no END_SPEC"),
    ("06600000", "offset 0x0: unknown command 0x66 in the word 0x06600000"),
    ("20200000 4", "(RESERVE): the file ends inside the command"),
    ("14300004 2 7", "the array has 8 bytes, but the file ends after 4"),
    ("f4200000 0 " + END, "the length is 0, but in this encoding it counts itself"),
    ("14203001 7 " + END, "(WRITE): it needs 2 data words but has 1"),
    ("06770003 " + END, "the operation is 3; the highest is 2"),
    ("05530008 " + END, "the condition is 8; the highest is 7"),
    ("04140003 " + END, "the length is 3, not 1, 2, 4 or 8"),
    ("01000000 01100018", "the data type is 24; the highest is 23"),
    ("01000000 01200000", "the structure has no elements"),
    ("01000000 00100000", "a structure holds only STRUCT_ELEM"),
    ("01000000 " + "01100000 " * 257, "offset 0x404 (STRUCT_ELEM): a structure has at most 256"),
    ("00100000 05170000 " + END, "offset 0x4 (LOOP): it is never closed"),
    ("05170000 05530000 05300000", "the innermost open block is the IF at offset 0x4, not LOOP"),
    ("05530000 05600000 05600000", "this IF already has an ELSE"),
    ("05170000 02000000 05200000", "(BREAK_LOOP): it is not inside a loop"),
    ("02000000 02500000 02000000", "constructor 0 is already defined at offset 0x0"),
    ("02000000 02000800", "a constructor cannot be defined in another"),
    ("01a00000 01000000", "a packing specification cannot hold a definition"),
    ("11b00000 0", "it is not inside a packing specification"),
    ("10200000 0 " + END, "region 0 would have no bytes"),
    ("00300005 " + END, "(FREE): region 5 is not reserved"),
    ("10400003 9 05000300 " + END, "region 3 is a reference to another core's"),
    (REGION + "16040000 40 05020000 " + END, "there is no region 64; the highest is 31"),
    (REGION + "00300000 14202000 7 " + END, "(WRITE): region 0 is not reserved"),
    (REGION + "00300000 06340000 " + END, "(GET_WR_PTR): region 0 is not reserved"),
    (REGION + "14202003 7 04222002 " + END,
     "offset 0x14 (WRITE): region 0 overflows: its size is 16 bytes, the pointer is at 12, "
     "and the command needs 8"),
    (REGION + STRUCTURE + "04400400 " + END, "the pointer is at 0, and the command needs 20"),
    (REGION + "16400001 ffffffff " + END, "would move from 0 to -1, outside region 0 of 16 bytes"),
    (REGION + "16040000 20 06520000 " + END, "the exponent is 32; the highest is 31"),
    (REGION + "16040000 c 04500800 " + END, "8 bytes at offset 12 pass the end of region 0"),
    ("35100000 0 1 ffffffff 05300000 " + END, "the step is negative: -1"),
    (STRUCTURE + "07340020 " + END, "structure 0 has no element 2; its last is 1"),
    (STRUCTURE + "17100000 1 " + END, "the source element has 1 bytes, but the target has 4"),
    ("16040000 20 08220000 " + END, "there is no structure 32; the highest is 31"),
    ("04000300 " + END, "constructor 3 is not defined"),
    ("02000100 02500000 04000000 " + END, "constructor 0 takes arguments, but none are given"),
    ("02000000 04000000 02500000 04000000 " + END, "more than 64 constructors are active"),
    ("00740001 " + END, "distribution 1 is not declared"),
    (STRUCTURE + "00600000 " + END, "structure 0 has 2 elements, but a distribution needs 4"),
]


def words(text: str) -> bytes:
    return b"".join(struct.pack("<I", int(word, 16)) for word in text.split())


def focused(size: int) -> Spec:
    spec = Spec()
    spec.reserve(0, size)
    spec.focus(0)
    return spec


class Faults(unittest.TestCase):
    def test_each_says_where_and_why(self) -> None:
        for text, message in FAULTS:
            for tier in TIERS:
                with self.subTest(text[:60], tier=tier):
                    result = run(words(text), "--json", tier)
                    self.assertEqual(result.code, 1)
                    self.assertIn(message, result.report["error"]["message"])

    def test_overflow_inside_a_merged_run_is_exact(self) -> None:
        spec = focused(4 * 40_001)
        for value in range(50_000):
            spec.write(value)
        for tier in TIERS:
            report = run(spec, "--json", tier).report
            self.assertEqual(report["error"]["address"], 12 + 8 * 40_001)
            self.assertEqual(report["stats"]["instructions"], 2 + 40_001)
            self.assertEqual(report["regions"]["0"]["written"], 4 * 40_001)

    def test_an_earlier_image_survives(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            image = Path(folder) / "image.bin"
            image.write_text("earlier")
            self.assertEqual(run(words(REGION + "0 " + END), "-o", image).code, 1)
            self.assertEqual(image.read_text(), "earlier")


class Limits(unittest.TestCase):
    def test_fuel_cuts_a_merged_run(self) -> None:
        spec = focused(400)
        for value in range(100):
            spec.write(value)
        for tier in TIERS:
            report = run(spec, "--json", "--fuel=39", tier).report
            self.assertEqual((report["status"], report["regions"]["0"]["written"]), ("limit", 148))

    def test_memory_is_a_chips_unless_the_caller_says(self) -> None:
        large = focused(200 << 20)
        self.assertEqual(run(large).code, 1)
        self.assertEqual(run(large, "--max-memory=1G").code, 0)
        self.assertEqual(run(focused(2048), "--max-memory=1K").code, 3)

    def test_nesting_calls_and_text(self) -> None:
        nested = words("05530000 " * 3 + "05700000 " * 3 + END)
        recursive = words("02000000 04000000 02500000 04000000 " + END)
        chatty = words("35100000 0 1 0 08020002 05300000 " + END)
        for spec, flag in ((nested, "--max-nesting"), (recursive, "--max-call-depth"),
                           (chatty, "--max-text")):
            result = run(spec, flag, 2)
            self.assertEqual(result.code, 3)
            self.assertIn(flag, result.err)

    def test_recursion_through_more_contexts_than_are_kept(self) -> None:
        spec = focused(4)
        with spec.constructor(0):
            spec.compute(R1, R1, "+", 1)
            with spec.when(R0, "<", 14):
                spec.compute(R0, R0, "+", 1)
                spec.construct(0)
                spec.construct(0)
                spec.compute(R0, R0, "-", 1)
        spec.construct(0)
        spec.write(R1)
        self.assertEqual(run(spec, "-o", "-").out[HEADER:], struct.pack("<I", 2**15 - 1))


class Dialects(unittest.TestCase):
    def test_array_length_and_loop_end(self) -> None:
        array = words(REGION + "14300001 2 04030201 00100000 " + END)
        loop = words(REGION + "35100000 0 3 1 14200001 9 05300000 " + END)
        for spec, dialect, written in ((array, "real", 8), (array, "spec", 2),
                                       (loop, "real", 3), (loop, "spec", 4)):
            report = run(spec, "--json", "--dialect", dialect).report
            self.assertEqual(report["regions"]["0"]["written"], written)

    def test_printing(self) -> None:
        spec = words("18100003 61626364 28000000 1 0 " + STRUCTURE + "08200000 " + END)
        structure = "structure 0\n  0: u32 0\n  1: u8 0\n"
        self.assertEqual(run(spec).err, "dcba\n1\n" + structure)
        self.assertEqual(run(spec, "--dialect=spec").err, "abcd\n4294967296\n" + structure)


class Images(unittest.TestCase):
    def test_base_address_moves_the_pointers(self) -> None:
        image = run(words(REGION + "14202002 5 " + END), "--base-address=0x60000000", "-o", "-").out
        self.assertEqual(struct.unpack_from("<8I", image),
                         (0xAD130AD6, 0x10000, 0x60000000 + HEADER, 10, 2, 0, 0, 0))

    def test_what_a_table_cannot_hold(self) -> None:
        self.assertEqual(run(focused(16), "--base-address=2").code, 2)
        self.assertIn("address space", run(focused(16), "--base-address=0xfffffe70").err)
        self.assertIn("region 16 needs", run(words("10200010 4 " + END), "--layout=v6").err)
        self.assertIn("is a reference", run(words("10400001 4 " + END), "--layout=v6").err)

    def test_labels_are_reported(self) -> None:
        report = run(words("202000c1 4 7 10400002 9 " + END), "--json").report
        self.assertEqual(report["references"], {"2": 9})
        self.assertEqual(report["regions"], {
            "1": {"size": 4, "written": 0, "offset": HEADER, "unfilled": True, "label": 7}})

    def test_table_of_regions(self) -> None:
        self.assertIn("     0  0x00000188          16           4   25%\n",
                      run(words(REGION + "14202001 5 " + END)).text)


class Listings(unittest.TestCase):
    SPEC = words(REGION + "35100001 0 2 1 16762100 3 04221201 05300000 " + END)

    def test_disassembly_of_a_file_known_by_its_content(self) -> None:
        self.assertEqual(quintet("disasm", "-", stdin=self.SPEC).text, """\
00000000  10200000  RESERVE region 0, 16 bytes
00000008  05000000  SWITCH_FOCUS region 0
0000000c  35100001  LOOP r1 from 0 until 2 by 1
0000001c  16762100    ARITH_OP r2 = r1 + 3
00000024  04221201    WRITE u16 r2
00000028  05300000  END_LOOP
0000002c  0ff00000  END_SPEC
""")

    def test_trace_shows_registers_and_writes(self) -> None:
        trace = run(self.SPEC, "--trace").err
        self.assertIn("r2 = 4", trace)
        self.assertIn("region 0[2] = 0400", trace)


class Examples(unittest.TestCase):
    def test_files_match_their_source_and_run(self) -> None:
        for name, make in EXAMPLES.items():
            self.assertEqual((ROOT / "examples/dsg" / name).read_bytes(), make().finish())
            self.assertEqual(run(make()).code, 0)


if __name__ == "__main__":
    unittest.main()

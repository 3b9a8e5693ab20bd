"""Reading PCF2 and Bristol files and inputs, and what is said when they are wrong."""
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, Result, quintet

TINY = ROOT / "tests/corpus/pcf2/tiny"
MAIN = '(INITBASE :BASE 1 )\n(LABEL :STR "main" )\n'
ECHO = MAIN + ('(CALL :NEWBASE 64 :FNAME "alice" )\n(CALL :NEWBASE 96 :FNAME "output_bob" )\n'
               '(RET :VALUE 0 )\n')
HALF_ADDER = "2 4\n2 1 1\n1 2\n\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n"

# The third line of a program, and the column and message of its error.
BAD_PCF2 = [
    ("(CNOST :DEST 1 :OP1 2 )", 2, "found 'CNOST'; did you mean 'CONST'?"),
    ("CONST :DEST 1 :OP1 2", 1, "starts with '('"),
    ("(CONST :DEST 1 :OP1 2", 22, "expected ')'"),
    ("(CONST :DST 1 :OP1 2 )", 8, "no keyword ':DST'; did you mean ':DEST'?"),
    ("(CONST :DEST 1 :DEST 1 :OP1 2 )", 16, ":DEST is given twice"),
    ("(CONST :DEST 1 )", 16, "CONST needs :OP1"),
    ("(CONST :DEST 1x :OP1 2 )", 14, "expected a decimal number, found '1x'"),
    ("(CONST :DEST 4294967297 :OP1 2 )", 14, "beyond any table"),
    ("(COPY :DEST 1 :OP1 2 :OP2 -1 )", 27, "a width cannot be negative"),
    ("(GATE :DEST 1 :OP1 2 :OP2 3 :TRUTH-TABLE #*01101 )", 42, "expected a truth table"),
    ("(GATE :DEST 1 :OP1 2 :OP2 3 :TRUTH-TABLE #*0120 )", 42, "expected a truth table"),
    ("(BITS :DEST (1 2 :OP1 3", 18, "expected a decimal number"),
    ("(BITS :OP1 3 :DEST (1 2", 20, "no closing parenthesis"),
    ("(JOIN :DEST 1 :OP1 2 )", 20, "expected a list"),
    ('(LABEL :STR "open )', 13, "no closing quote"),
    ('(LABEL :STR "main" )', 13, "already defined on line 2"),
    ('(CALL :NEWBASE 64 :FNAME "Alice" )', 26, "no label 'Alice'; did you mean 'alice'?"),
    ("(COPY :DEST -3 :OP1 2 :OP2 1 )", 1, "absolute wire -1 is outside the table"),
    ("(CLEAR :LOCALSIZE 2000000000 )", 1, "--max-wires"),
]

# A piece of HALF_ADDER, what replaces it, and the line and message of the error.
BAD_BRISTOL = [
    ("2 4", "3 4", 1, "promises 3 gates, but the file has 2"),
    ("2 4", "1 4", 6, "promises only 1 gates"),
    ("2 4", "2", 1, "expected the number of gates and the number of wires"),
    ("2 4", "2 999999999", 1, "--max-wires"),
    ("2 4", "2 99999999999", 1, "below one billion"),
    ("2 1 1\n", "3 1 1\n", 2, "the number of inputs"),
    ("2 1 1\n", "2 4 1\n", 2, "5 input bits do not fit in 4 wires"),
    ("1 2\n", "2 2\n", 3, "the number of outputs"),
    ("1 2\n", "1 5\n", 3, "5 output bits do not fit"),
    ("1 3 AND", "1 2 AND", 3, "nothing writes output wire 3"),
    ("1 2 XOR", "3 2 XOR", 5, "wire 3 is read before anything writes it"),
    ("1 3 AND", "1 4 AND", 6, "there is no wire 4"),
    ("0 1 3 AND", "0 3 AND", 6, "then that many wires"),
    ("3 AND", "3 INV", 6, "expected 1 1 for this INV, found 2 1"),
    ("AND", "ADN", 6, "did you mean 'AND'?"),
    ("2 1 0 1 3 AND", "1 1 2 3 EQ", 6, "the constant 0 or 1"),
]


def run(text: str, *words: object, format: str = "pcf2") -> Result:
    return quintet("run", "-", "--format", format, "--json", *words, stdin=text.encode())


class Pcf2(unittest.TestCase):
    def test_errors_say_where_and_why(self) -> None:
        for line, column, message in BAD_PCF2:
            with self.subTest(line):
                result = run(f"{MAIN}{line}\n(RET :VALUE 0 )\n")
                error = result.report["error"]
                self.assertEqual((result.code, error["line"], error["column"]), (1, 3, column))
                self.assertIn(message, error["message"])

    def test_loose_spellings(self) -> None:
        result = run('; a comment\n( pcf2-bc:const :op1 18446744073709551621\t:dest +9) text\n\n'
                     "(BITS :DEST(32 33 34):OP1 9)\n(bits :dest () :op1 9)\n"
                     '(CALL :NEWBASE 64 :FNAME"output_bob")\n(RET :VALUE NIL)')
        self.assertEqual(result.report["bob"], ["00000005"])

    def test_a_fault_keeps_the_outputs_and_counts_before_it(self) -> None:
        text = ECHO.replace("(RET :VALUE 0 )", "(MKPTR :DEST 64 )")
        for tier in ("interp", "jit"):
            report = run(text, "--alice=7", "--tier", tier).report
            self.assertEqual((report["bob"], report["stats"]["instructions"]), (["00000007"], 4))
            self.assertIn(":5:1: wire 64 (absolute 66) depends on an input",
                          report["error"]["message"])

    def test_limits(self) -> None:
        forever = MAIN + '(CALL :NEWBASE 64 :FNAME "output_bob" )\n(BRANCH :CND -2 :TARG "main" )\n'
        wide = MAIN + '(COPY :DEST 9 :OP1 1 :OP2 999999 )\n(BRANCH :CND -2 :TARG "main" )\n'
        for text, flag in ((forever, "--max-events=5"), (forever, "--fuel=100"),
                           (wide, "--max-memory=100000"), (wide, "--max-wires=999999"),
                           (MAIN + '(CALL :NEWBASE 0 :FNAME "main" )', "--max-call-depth=9"),
                           (wide, "--timeout=0.05")):
            with self.subTest(flag):
                result = run(text, flag)
                self.assertEqual(result.code, 3)
                self.assertIn(flag.split("=")[0], result.report["error"]["message"])

    def test_fuel_for_the_last_instruction_is_enough(self) -> None:
        self.assertEqual([run(ECHO, "--fuel", fuel).code for fuel in (4, 5)], [3, 0])

    def test_a_listing_is_the_same_program(self) -> None:
        for file in TINY.glob("[!e]*.pcf2"):
            with self.subTest(file.name):
                listing = quintet("disasm", file).text
                self.assertEqual(run(listing, "--alice=5a", "--bob=c3").report,
                                 run(file.read_text(), "--alice=5a", "--bob=c3").report)

    def test_a_trace_shows_wires(self) -> None:
        result = quintet("run", "-", "--alice=5", "--trace", stdin=ECHO.encode())
        self.assertIn("wire 64.. = 1? 0? 1? 0?", result.text + result.err)


class Inputs(unittest.TestCase):
    def from_file(self, content: str) -> Result:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "inputs.txt"
            path.write_text(content)
            return run(ECHO, "--inputs", path)

    def test_spellings_of_hex(self) -> None:
        for spelling in ("aB0", "0xAB0", " 0X00ab0 ", "f00000ab0"):
            self.assertEqual(run(ECHO, "--alice", spelling).report["bob"], ["00000ab0"])

    def test_one_pair_has_no_list_of_runs(self) -> None:
        self.assertEqual(self.from_file("12\n\n34").report["bob"], ["00000012"])

    def test_whole_and_partial_passes(self) -> None:
        for count in (2, 512, 513, 1024):
            runs = self.from_file("".join(f"{n:x}\n0\n" for n in range(count))).report["runs"]
            self.assertEqual(runs, [{"alice": [], "bob": [f"{n:08x}"]} for n in range(count)])

    def test_bad_inputs(self) -> None:
        for result, message in ((run(ECHO, "--bob=12g"), "--bob, character 3"),
                                (run(ECHO, "--alice=0x"), "expected a hexadecimal integer"),
                                (run(ECHO, "--alice=1", "--inputs=x"), "not both"),
                                (self.from_file("1\n2\n3\n"), "inputs.txt:3:1"),
                                (self.from_file("1\n2 3\n"), "inputs.txt:2:2"),
                                (self.from_file("\n"), "expected Alice's input"),
                                (run(HALF_ADDER, "--bob=2", format="bristol"), "1 bits from Bob")):
            with self.subTest(message):
                self.assertEqual(result.code, 2)
                self.assertIn(message, result.text + result.err)


class Bristol(unittest.TestCase):
    def test_both_headers_are_recognised(self) -> None:
        for text in (HALF_ADDER, HALF_ADDER.replace("2 1 1\n1 2\n", "1 1   2\n")):
            report = quintet("run", "-", "--alice=1", "--bob=1", "--json",
                             stdin=text.encode()).report
            self.assertEqual([report[key] for key in ("format", "alice", "bob", "non_xor_gates")],
                             ["bristol", ["00000002"], ["00000002"], 1])

    def test_bob_holds_every_input_after_the_first(self) -> None:
        report = run("0 44\n3 4 8 32\n1 44\n", "--alice=1", "--bob=abcdef1234",
                     format="bristol").report
        self.assertEqual(report["alice"], ["def12341", "00000abc"])

    def test_errors_say_where_and_why(self) -> None:
        for old, new, line, message in BAD_BRISTOL:
            with self.subTest(message):
                result = run(HALF_ADDER.replace(old, new, 1), format="bristol")
                self.assertEqual((result.code, result.report["error"]["line"]), (1, line))
                self.assertIn(message, result.report["error"]["message"])

    def test_every_truncation_is_refused(self) -> None:
        for length in range(len(HALF_ADDER) - 1):
            self.assertEqual(run(HALF_ADDER[:length], format="bristol").code, 1, length)


if __name__ == "__main__":
    unittest.main()

"""A circuit's inputs as people write them, and its outputs as they read them."""
import random
import unittest

from workspace import MILLIONAIRES, InWorkspace, echo, identity


class Values(InWorkspace):
    def test_each_output_is_one_value(self) -> None:
        words = ("out_two.bristol", "--alice=f0", "--bob=3c")
        report = self.report(*words)
        self.assertEqual((report["values"], report["alice"]), (["cc", "30"], ["000030cc"]))
        self.assertIn("alice: cc 30\n", self.quintet("run", *words).text)

    def test_numbers_of_any_width_come_back_as_they_went_in(self) -> None:
        rng = random.Random(1)
        widths = [65, 1, 3, 8, 31, 32, 33, 64, 7, 200]
        rows = [[rng.randrange(-1 << width - 1, 1 << width - 1) for width in widths]
                for _ in range(20)]
        rows += [[-1 << width - 1 for width in widths], [0] * len(widths), [-1] * len(widths)]
        name = self.write("c.bristol", identity(*widths))
        self.write("in.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
        for order, step in (("lsb", -1), ("msb", 1)):
            flags = (name, "--inputs=in.csv", "--radix=decimal", "--bit-order", order)
            for row, signed, unsigned in zip(rows, self.report(*flags, "--show=signed")["runs"],
                                             self.report(*flags)["runs"], strict=True):
                wrapped = [(number % (1 << width), width) for number, width in zip(row, widths)]
                self.assertEqual(signed["values_decimal"], [*map(str, row)])
                self.assertEqual(unsigned["values_decimal"], [str(n) for n, _ in wrapped])
                self.assertEqual(signed["values"], [f"{n:0{(w + 3) // 4}x}" for n, w in wrapped])
                wires = "".join(f"{n:0{w}b}"[::step] for n, w in wrapped)
                self.assertEqual(int("".join(reversed(signed["bob"])), 16), int(wires[::-1], 2))

    def test_bobs_inputs_one_by_one_or_joined(self) -> None:
        self.assertEqual(self.report("in_three.bristol", "--alice=1", "--bob=2,4")["values"], ["7"])
        name = self.write("c.bristol", identity(4, 4, 8))
        self.assertEqual(self.report(name, "--bob=123")["values"], ["0", "3", "12"])
        self.assertEqual(self.report(name, "--bob=123", "--bit-order=msb")["values"],
                         ["0", "1", "23"])

    def test_pcf2_in_decimal(self) -> None:
        name = self.write("c.pcf2", echo(0, 32))
        for given, words in (("+1000000", [1000000, 0]), ("-5", [-5, -1]), ("-5:32", [-5, 0]),
                             ("-0x10", [-16, -1]), ("-0", [0, 0]), ("+7,-8", [7, -8]),
                             ("1:8,2:24,3", [0x201, 3]), ("10", [16, 0])):
            report = self.report(name, "--alice", given, "--show=signed")
            self.assertEqual(report["bob_decimal"], [*map(str, words)])
        self.assertIn("bob:   4294967295 0\n",
                      self.quintet("run", name, "--alice=-1:32", "--show=decimal").text)

    def test_what_does_not_fit_is_refused(self) -> None:
        bristol, pcf2 = self.write("c.bristol", identity(8, 4, 4)), self.write("c.pcf2", echo(0))
        for name, flag, says in (
                (bristol, "--alice=+256", "takes 8 bits from Alice, but this input has 9"),
                (bristol, "--alice=-129", "takes 8 bits from Alice, but this input has 9"),
                (bristol, "--alice=1,2", "takes 1 input from Alice, but this gives 2"),
                (bristol, "--alice=+1f", "character 3: expected a decimal digit"),
                (bristol, "--alice=1:4", "header gives the widths"),
                (bristol, "--bob=1,10", "character 3: there is room for 4 bits"),
                (bristol, "--bob=1,", "character 3: expected a hexadecimal integer"),
                (bristol, "--bob=-1", "in a list"),
                (pcf2, "--bob=-5,12", "bare digits are read as hexadecimal"),
                (pcf2, "--bob=+1,000,000", "cannot part thousands"),
                (pcf2, "--bob=1,100000000", "there is room for 32 bits"),
                (pcf2, "--bob=1:0", "a width of 1 to"),
                (pcf2, "--bob=+" + "9" * 20001, "must be hexadecimal"),
                (pcf2, "--bit-order=msb", "no option --bit-order")):
            with self.subTest(flag[:40]):
                self.refuses(2, says, "run", name, flag)


class Warnings(InWorkspace):
    def test_bits_that_were_never_read(self) -> None:
        self.report(MILLIONAIRES, "--alice=10000000000000000", "--bob=1", warns="never read")
        self.report(MILLIONAIRES, "--alice=ffffffffffffffff", "--bob=-1")
        gap = self.write("c.pcf2", echo(4, 64))
        for tier in ("interp", "jit"):
            self.report(gap, "--tier", tier, "--bob=ffffffff0000000ffffffff0")
            for bit in (3, 36, 63, 96):
                self.report(gap, "--tier", tier, f"--bob={1 << bit:x}", warns="Bob's input")
        self.report(gap, "--inputs", self.write("in.txt", "10 0\n1 0\n"), warns="Alice's input")

    def test_a_negative_number_that_the_program_sees_as_another(self) -> None:
        word = self.write("word.pcf2", echo(0))
        self.report(word, "--alice=-2147483648")
        self.report(word, "--alice=-2147483649", warns="never read")
        self.report(self.write("far.pcf2", echo(0, 512)), "--alice=-1", warns="-1:544")

    def test_a_flag_given_twice(self) -> None:
        report = self.report("in_three.bristol", "--alice=1", "--bob=2", "--bob=4", warns="--bob")
        self.assertEqual(report["values"], ["5"])
        self.report("in_three.bristol", "--fuel=1", "--fuel=99", warns="--fuel is given 2 times")
        self.report("read_pin.bs", "--peek=0", "--peek=1")

    def test_hex_beside_decimal(self) -> None:
        self.report(MILLIONAIRES, "--alice=+20", "--bob=19", warns="bare digits")
        self.report(MILLIONAIRES, "--alice=+20", "--bob=9")

    def test_they_reach_the_results_of_a_batch(self) -> None:
        self.write("c.pcf2", echo(0))
        self.write("jobs.jsonl", '{"file": "c.pcf2", "options": {"bob": "1", "bob": "100000000"}}')
        result = self.quintet("batch", "jobs.jsonl", "--fuel=1", "--fuel=99")
        self.assertEqual(result.code, 0)
        for part, warning in zip(("--fuel", 'jobs.jsonl:1: "bob" is given twice', "never read"),
                                 result.report["warnings"], strict=True):
            self.assertIn(part, warning)
            self.assertIn(warning, result.err)


class Files(InWorkspace):
    def values(self, content: str, *widths: int, warns: str = "") -> list[list[str]]:
        report = self.report(self.write("c.bristol", identity(*widths)), "--inputs",
                             self.write("in.txt", content), warns=warns)
        return [run["values"] for run in report.get("runs", [report])]

    def test_a_pair_on_each_line(self) -> None:
        runs = self.report("narrow_and.bristol", "--inputs=pairs_comma.txt")["runs"]
        self.assertEqual([run["values"] for run in runs], [["1"], ["0"]])
        for content in ("1;2\n3;a", "1\t2\n3\ta\n", " 1  2\n3 a # note", "1, 2,\n,,\n3 ,a,\n",
                        '"key","block"\r\n"1","2"\r\n"3","a"\r\n', "\nx y\n1 2\n3 a",
                        "sep=;\nAlice's key;b\n1;2\n3;a", "Bob,Alice\n2,1\na,3",
                        "# pairs\n1\n2\n3\na", "inputs\n1,\n2,\n3,\na,\n"):
            with self.subTest(content):
                self.assertEqual(self.values(content, 4, 4), [["1", "2"], ["3", "a"]])

    def test_bob_with_several_inputs_or_none(self) -> None:
        for content in ("1,2,3", '1,"2,3"', "1;2,3", "1 2,3", "1\n2,3", "1 32",
                        "alice,bob1,bob2\n1,2,3"):
            with self.subTest(content):
                self.assertEqual(self.values(content, 4, 4, 4), [["1", "2", "3"]])
        self.assertEqual(self.values("alice\n1\n0\n", 4), [["1"], ["0"]])

    def test_doubtful_columns_earn_a_warning(self) -> None:
        self.assertEqual(self.values(",alice,bob\n0,1,2", 4, 4, warns="left out"), [["1", "2"]])
        self.assertEqual(self.values("A,B\n1,2", 4, 4, warns="as titles"), [["1", "2"]])
        self.assertEqual(self.values("a,b\n", 4, 4), [["a", "b"]])
        self.assertEqual(self.values("Ours\n\nx y\n1 2", 4, 4, warns="in.txt:3"), [["1", "2"]])

    def test_a_slip_is_never_taken_for_a_title(self) -> None:
        name = self.write("c.bristol", identity(32, 32))
        for content, says in (("1g,2\n1,2", "in.txt:1:2"), ("deadbeeg,f\n1,2", "in.txt:1:8"),
                              ("oops,12\n1,2", "in.txt:1:1"), ("1,2\nx,y\n", "in.txt:2:1"),
                              ("1,2\n3\n", "expected 2 columns"), ("1,2\n,3", "in.txt:2:1"),
                              ("1,2\n#REF!,3", "in.txt:2:1"), ("NaN,NaN\n1,2", "in.txt:1:1"),
                              ("x,alice\n1,2", "title both"),
                              ("0,1,2\n", "a column for Alice"), ("1,2\n3,4,5", "found 3")):
            with self.subTest(content):
                self.refuses(2, says, "run", name, "--inputs", self.write("in.txt", content))


if __name__ == "__main__":
    unittest.main()

"""Compiled programs give the right results, with few ANDs, in small files."""
import json
import random
import sys
import unittest
from pathlib import Path

from compiling import CompilerTest
from harness import PROGRAM, ROOT, quintet

sys.path.append(str(ROOT / "tools/cc/differential"))
from compare import compare, input_pairs  # noqa: E402

HERE = Path(__file__).parent
EXAMPLES = ROOT / "examples/pcf2"
MOST_BYTES = 2_000_000


def packed(values: list[int], width: int) -> int:
    return sum(value << width * place for place, value in enumerate(values))


class AgainstNativeBuilds(CompilerTest):
    def check(self, source: Path, input_bits: int = 1024) -> None:
        compare(PROGRAM, source, self.folder, input_pairs(1, input_bits))
        self.assertLess(self.circuit.stat().st_size, MOST_BYTES)
        self.assertNotIn("(SUB ", self.circuit.read_text())  # pcflib cannot load it

    def test_the_corpus_keeps_its_budgets(self) -> None:
        for case in json.loads((HERE / "corpus/programs.json").read_text()):
            if "most_ands" in case:
                with self.subTest(case["file"]):
                    self.check(HERE / "corpus" / case["file"], max(case["alice_bits"], 1024))
                    self.assertLessEqual(self.garbled_ands(), case["most_ands"])

    def test_hard_programs_and_their_costs(self) -> None:
        for source in sorted((HERE / "programs").glob("*.c")):
            with self.subTest(source.name):
                self.check(source)
                costs = quintet("compile", source, "-o", self.circuit, "--costs").text
                self.assertEqual(costs.splitlines()[0], f"{self.garbled_ands()} ANDs")


class Sizes(CompilerTest):
    def test_ands_of_each_operation(self) -> None:
        prologue = "int main(void) { uint32_t a = alice(0), b = bob(0), c = bob(32);"
        for statements, ands in [
                ("output_bob(a - b);", 31),
                ("output_bob(a == b);", 31),
                ("output_bob((int)a < (int)b);", 32),
                ("output_bob(a + b + (c & 1));", 31),
                ("output_bob(a << b);", 160),
                ("output_bob(a / b);", 1087),
                ("output_bob((uint8_t)(a * b));", 57),
                ("output_bob((a & 15) + (b & 15));", 4),
                ("output_bob(a / 8 + 0 * b);", 0),
                ("output_bob(__builtin_popcount(a));", 31),
                ("uint32_t unused = a * b; output_bob(a);", 0),
                ("if (c & 1) { uint32_t t = a; a = b; b = t; } output_bob(a); output_bob(b);", 32),
                ("static uint32_t w[2]; w[0] = a; w[1] = b;"
                 "if (c & 1) { uint32_t t = w[0]; w[0] = w[1]; w[1] = t; }"
                 "output_bob_object(w);", 32),
                ("static const uint8_t t[256] = {7, 1, 9}; output_bob(t[a & 255]);", 254)]:
            with self.subTest(statements):
                result = self.compile(f"{prologue} {statements} }}", "--costs")
                self.assertEqual(result.text.splitlines()[0], f"{ands} ANDs")

    def test_a_billion_gates_are_a_small_file(self) -> None:
        result = self.compile("int main(void) { uint32_t x = alice(0), y = bob(0);"
                              "for (int i = 0; i < 1100000; i++) x = x * y + 1; output_bob(x); }")
        self.assertEqual(result.code, 0, result.err)
        self.assertLess(self.circuit.stat().st_size, 200_000)


class UndefinedInC(CompilerTest):
    def test_division(self) -> None:
        self.compile("int main(void) { int a = alice(0), b = bob(0);"
                     "output_bob((unsigned)a / b); output_bob((unsigned)a % b);"
                     "output_bob(a / b); output_bob(a % b);"
                     "output_bob((unsigned)a % (uint8_t)b); }")
        self.assertEqual(self.outputs(0xfffff123, 0)[1], [0, 0xfffff123, 0, 0xfffff123, 0xfffff123])
        self.assertEqual(self.outputs(0x80000000, 0xffffffff)[1][2:4], [0x80000000, 0])

    def test_a_shift_count_wraps(self) -> None:
        self.compile("int main(void) { output_bob(alice(0) << bob(0));"
                     "output_bob((int)alice(0) >> bob(0)); output_bob(alice_u64(0) >> bob(0)); }")
        self.assertEqual(self.outputs(0x7_80000006, 97)[1], [0xc, 0xc0000003, 3])

    def test_an_index_out_of_range_reads_zero_and_writes_nothing(self) -> None:
        self.compile("int before = 8, rows[2][3] = {{1, 2, 3}, {4, 5, 6}}, after = 9;"
                     "int main(void) { int i = bob(0); output_bob(rows[0][i]); rows[1][i] = 7;"
                     "output_alice(before); output_alice_object(rows); output_alice(after); }")
        self.assertEqual(self.outputs(0, 2), ([8, 1, 2, 3, 4, 5, 7, 9], [3]))
        for index in (3, 4, 0x10001, 0xffffffff):
            self.assertEqual(self.outputs(0, index), ([8, 1, 2, 3, 4, 5, 6, 9], [0]))

    def test_an_arm_that_is_not_taken_never_faults(self) -> None:
        self.compile("int table[2] = {5, 6}, *nothing;"
                     "int main(void) { unsigned sum = 0; for (int i = 0; i < 4; i++)"
                     "if (i < (int)bob(0)) { table[i * i * i * i * i * i * i] += 1;"
                     "sum += 8 / (3 - i); if (i > 1) sum += *nothing; }"
                     "output_bob(sum); output_bob_object(table); }")
        self.assertEqual(self.outputs(0, 2)[1], [6, 6, 7])

    def test_unset_locals_hold_no_earlier_secret(self) -> None:
        self.compile("void fill(void) { unsigned a[200]; alice_object(a, 0); output_alice(a[1]); }"
                     "void show(void) { unsigned a[200]; output_bob_object(a); }"
                     "int main(void) { fill(); show(); fill(); show(); }")
        self.assertEqual(self.outputs(2**6400 - 1), ([0xffffffff] * 2, [0] * 400))


class Examples(CompilerTest):
    def build(self, name: str, *options: str) -> None:
        result = quintet("compile", EXAMPLES / name, "-o", self.circuit, *options)
        self.assertEqual((result.code, result.err), (0, ""))

    def test_the_c_versions_match_the_shipped_circuits(self) -> None:
        numbers = random.Random(1)
        masks = [0xb333, 2**64 - 1, 0x421084, 2**63 + 1]
        inputs = "".join(f"{numbers.getrandbits(64) & mask:x}\n"
                         for mask in masks for _ in range(200)).encode()
        for name in ("mastermind", "meeting", "millionaires"):
            self.build(f"{name}.c")
            new, old = (quintet("run", circuit, "--inputs=-", "--json", stdin=inputs).report["runs"]
                        for circuit in (self.circuit, EXAMPLES / f"{name}.pcf2"))
            self.assertEqual(new, old, name)

    def test_auction(self) -> None:
        self.build("auction.c")
        bids = packed([100, 250, 0, 90], 16), packed([30, 400, 400, 260], 16)
        self.assertEqual(self.outputs(*bids), ([5, 400], [5, 400]))
        self.assertEqual(self.outputs(bids[0], 120), ([1, 120], [1, 120]))

    def test_intersection(self) -> None:
        self.build("intersection.c", "-DSIZE=4")
        sets = packed([7, 99, 12345678], 32), packed([12345678, 5, 7], 32)
        self.assertEqual(self.outputs(*sets), ([2], [12345678, 0, 7, 0]))

    def test_edit_distance(self) -> None:
        self.build("edit_distance.c", "-D", "LENGTH=7")
        strands = [packed(["ACGT".index(base) for base in text], 2)
                   for text in ("GATTACA", "ATTGCAG")]
        self.assertEqual(self.outputs(*strands), ([3], [3]))


if __name__ == "__main__":
    unittest.main()

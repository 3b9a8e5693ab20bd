"""What cannot be a circuit is refused, with the place, the reason and the source of the secret."""
import json
import re
import unittest
from pathlib import Path

from compiling import CompilerTest
from harness import quintet

CORPUS = Path(__file__).parent / "corpus"

# The words that the error must have, and a program. The error is at `// error`, and each `// note`
# must be named too.
CASES = [
    ("no public bound", """
        int main(void) {
          unsigned count = bob(0) & 7;  // note
          for (unsigned i = 0; i < count; i++) {}  // error
        }"""),
    ("no public bound", """
        int main(void) {
          unsigned x = 1, step = alice(0);  // note
          for (;;) {  // error
            if (x > 9) break;  // note
            x += step;
          }
        }"""),
    ("no public bound", """
        unsigned length(unsigned x) {
          unsigned bits = 0;
          do {  // error
            bits++;
          } while (x >>= 1);  // note
          return bits;
        }
        int main(void) {
          output_bob(length(5));
          output_bob(length(alice(0)));  // note
        }"""),
    ("whether this output happens", """
        int main(void) {
          if (alice(0) == 1) return 0;  // note
          output_bob(1);  // error
        }"""),
    ("whether this output happens", """
        void show(void) { output_bob(1); }  // error
        int main(void) {
          for (int i = 0; i < 4; i++) {
            show();  // note
            if (bob(i) & 1) break;  // note
          }
        }"""),
    ("offset of an input", """
        unsigned next;
        int main(void) {
          if (bob(0) & 1) next += 32;  // note
          output_bob(alice(next));  // error
        }"""),
    ("depth of this recursion", """
        unsigned gcd(unsigned a, unsigned b) {
          unsigned large[2000];
          large[a & 1] = a;
          if (b == 0) return large[a & 1];  // note
          return gcd(b, a % b);  // error
        }
        int main(void) { output_bob(gcd(alice(0), bob(0))); }  // note"""),
    ("calls nest", """
        int down(int n) { return down(n + 1); }  // error
        int main(void) { output_bob(down(0)); }"""),
    ("floating point", """
        double half(double x) { return x / 2; }  // note
        int main(void) { output_bob(half(alice(0))); }  // error"""),
    ("'limit' is never defined", """
        extern unsigned limit;
        int main(void) { output_bob(limit); }  // error"""),
    ("never ends", "int main(void) { while (1) output_bob(1); }  // error"),
    ("writes out of range: at byte 16 of an object of 16", """
        int main(void) {
          unsigned words[4];
          for (int i = 0; i <= 4; i++) words[i] = alice(i);  // error
        }"""),
    ("pointer to nothing", "int* p; int main(void) { output_bob(*p); }  // error"),
    ("divides by zero", "int zero; int main(void) { output_bob(alice(0) / zero); }  // error"),
    ("variable length", "int n = 3; int main(void) { int a[n]; a[0] = 1; }  // error"),
    ("more than 64 bits", "int main(void) { output_bob((__int128)bob(0) >> 9); }  // error"),
    ("more than 16 MiB", "char a[1 << 30]; int main(void) { output_bob(a[1]); }  // error"),
    ("more than 16 MiB", "int main(void) { char a[1 << 30]; a[bob(0)] = 1; }  // error"),
    ("assembly", 'int main(void) { __asm__("nop"); }  // error'),
    ("expected ';'", "int main(void) { output_bob(1) }  // error"),
]


class Errors(CompilerTest):
    def test_each_kind(self) -> None:
        for words, program in CASES:
            with self.subTest(words, program=program):
                result = self.compile(program)
                self.assertEqual(result.code, 1)
                self.assertFalse(self.circuit.exists())
                for number, line in enumerate(program.splitlines(), 2):
                    if line.endswith("// error"):
                        self.assertRegex(result.err, rf"program\.c:{number}:\d+: error: .*"
                                         rf"{re.escape(words)}.*\n{re.escape(line)}\n *\^")
                    if line.endswith("// note"):
                        self.assertRegex(result.err, rf"program\.c:{number}:\d+: note: ")

    def test_the_corpus(self) -> None:
        for case in json.loads((CORPUS / "programs.json").read_text()):
            if "error_line" in case:
                result = quintet("compile", CORPUS / case["file"], "-o", self.circuit)
                self.assertEqual(result.code, 1)
                self.assertIn(f"{case['file']}:{case['error_line']}:", result.err.splitlines()[0])

    def test_a_long_run_is_given_up(self) -> None:
        program = "int main(void) { for (unsigned i = 0; i != 7; i += 2) output_bob(i); }"
        result = self.compile(program, "--max-steps", 10000)
        self.assertEqual(result.code, 1)
        self.assertIn("program.c:2:18: error: the program is still running", result.err)

    def test_no_main(self) -> None:
        result = self.compile("int helper(void) { return 1; }")
        self.assertEqual(result.code, 1)
        self.assertIn("no function 'main'", result.err)

    def test_an_earlier_output_survives_a_failure(self) -> None:
        self.circuit.write_text("earlier")
        self.assertEqual(self.compile("int main(void) { while (bob(0)) {} }").code, 1)
        self.assertEqual(self.circuit.read_text(), "earlier")


if __name__ == "__main__":
    unittest.main()

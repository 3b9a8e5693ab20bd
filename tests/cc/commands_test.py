"""The options of `quintet compile`, and the names that it is given."""
import shutil
import subprocess
import unittest

from compiling import CompilerTest
from harness import PROGRAM, quintet

SUM = "int main(void) { output_bob(alice(0) + bob(0)); }"


class Commands(CompilerTest):
    def test_include_and_define(self) -> None:
        (self.folder / "my headers").mkdir()
        (self.folder / "my headers/step.h").write_text("enum { STEP = 5 };\n")
        result = self.compile("#include <step.h>\n"
                              "void main(void) { output_bob(STEP + A + B + C); }",
                              "-I", "my headers", "-DA=10 * 2", "-D", "B", "--define=C=100")
        self.assertEqual((result.code, result.err), (0, ""))
        self.assertEqual(self.outputs(), ([], [126]))

    def test_several_files_and_a_main_with_parameters(self) -> None:
        (self.folder / "other.c").write_text("unsigned twice(unsigned x) { return 2 * x; }\n")
        program = ("unsigned twice(unsigned);"
                   "int main(int argc, char** argv) { output_bob(twice(alice(0)) + argc); }")
        self.assertEqual(self.compile(program, "other.c").code, 0)
        self.assertEqual(self.outputs(21), ([], [42]))
        self.assertIn("multiply defined", self.compile(program, "other.c", "other.c").err)

    def test_no_shell_or_option_parser_reads_a_file_name(self) -> None:
        for name in ("a b; touch x $(touch y).c", "-v.c", "@list", "no_extension"):
            (self.folder / name).write_text(f"#include <pcf.h>\n{SUM}\n")
            result = quintet("compile", "-o", self.circuit, "--", name, cwd=self.folder)
            self.assertEqual((result.code, result.err), (0, ""), name)
            self.assertEqual(self.outputs(2, 3), ([], [5]))
            self.circuit.unlink()
        self.assertEqual(len(list(self.folder.iterdir())), 4)

    def test_standard_streams(self) -> None:
        self.compile(SUM)
        piped = quintet("compile", "-", "-o", "-", stdin=f"#include <pcf.h>\n{SUM}".encode())
        self.assertEqual(piped.out, self.circuit.read_bytes())

    def test_costs_name_functions_and_lines(self) -> None:
        costs = self.compile("unsigned product(unsigned a, unsigned b) { return a * b; }\n"
                             "int main(void) {\n"
                             "  unsigned sum = alice(0);\n"
                             "  for (int i = 0; i < 2; i++) sum += product(sum, bob(i));\n"
                             "  output_bob(sum);\n"
                             "}", "--costs").text
        for row in (r"^2048 ANDs", r"1986 +97.0% +product\n", r"62 +3.0% +main\n",
                    r"1986 +97.0% +program.c:2: unsigned product", r"62 +3.0% +program.c:5: for"):
            self.assertRegex(costs, row)

    def test_a_native_build_prints_what_a_run_does(self) -> None:
        self.assertEqual(self.compile(SUM, "--native").code, 0)
        printed = subprocess.check_output([self.circuit, "--alice", "0xFe", "--bob", "3"]).decode()
        self.assertEqual(printed, "alice: (no output)\nbob:   00000101\n")
        refused = subprocess.run([self.circuit, "--alice", "xyz"], capture_output=True, text=True)
        self.assertEqual((refused.returncode, refused.stdout), (2, ""))

    def test_wrong_command_lines(self) -> None:
        self.compile(SUM)
        for words, message in [(["missing.c", "-o", "x"], "cannot read missing.c"),
                               ([".", "-o", "x"], "is a folder"),
                               (["program.c", "-o", "program.c"], "program.c"),
                               (["program.c", "-o", "missing/x"], "missing/x"),
                               (["program.c", "-o", "-", "--costs"], "must be a file"),
                               (["program.c", "-o", "x", "--max-steps", "many"], "max-steps"),
                               (["program.c"], "--output")]:
            result = quintet("compile", *words, cwd=self.folder)
            self.assertEqual(result.code, 2, words)
            self.assertIn(message, result.err)
        self.assertIn(SUM, (self.folder / "program.c").read_text())

    def test_without_the_compiler(self) -> None:
        alone = shutil.copy(PROGRAM, self.folder)
        done = subprocess.run([alone, "compile", "a.c", "-o", "a.pcf2"], capture_output=True,
                              text=True, env={"PATH": str(self.folder)})
        self.assertEqual(done.returncode, 2)
        self.assertIn("install the package quintet-cc", done.stderr)


if __name__ == "__main__":
    unittest.main()

"""Programs that ask for too much, under the default limits, `ulimit -v` and a cap on CPU time.

The caps are far above what a refusal takes. They turn a missing limit into a failure.
"""
import resource
import struct
import tempfile
import unittest
from pathlib import Path

from harness import EMULATOR, SANITIZED, Result, quintet

CAN_CAP_MEMORY = not (SANITIZED or EMULATOR)  # both reserve a vast address space
ADDRESS_SPACE = 1 << 30
CPU_SECONDS = 20 if CAN_CAP_MEMORY else 200
# Lower limits spare the slow builds the wait.
HURRY = [] if CAN_CAP_MEMORY else ["--max-events=10000", "--max-expansion=100000", "--max-text=1M"]
# DSG prints a few bytes to a write, so the default would take millions of them.
FLAGS = {".ksasm": ["--include=."], ".dsg": ["--max-text=1M"]}
TIERS = ("interp", "jit", "auto")


def spec(*words: int) -> bytes:
    return struct.pack(f"<{len(words) + 1}I", *words, 0x0FF00000)


def pcf2(*lines: str) -> str:
    return "".join(f"({line} )\n" for line in ('LABEL :STR "main"', *lines, "RET :VALUE 0"))


def pcf2_loop(*lines: str) -> str:
    return pcf2("CONST :DEST 0 :OP1 1", 'LABEL :STR "top"', *lines, 'BRANCH :CND 0 :TARG "top"')


def ksasm_loop(body: str, data: str = "") -> str:
    return f"top: {body}\njump:u8 _, top\n{data}\nCONST:\n"


LOOP = (0x35100000, 0, 0x7FFFFFFF, 1)
END_LOOP = 0x05300000
BIG_REGION = (0x10200000, 100 << 20, 0x05000000)
REWIND = (0x16400000, 0)
DOUBLING_MACROS = ".macro m0 :u8\n" + "".join(
    f".macro m{n + 1} .m{n} .m{n}\n" for n in range(60)) + ".m60\n"

# A file, its content, and what the refusal must name.
GREEDY: list[tuple[str, str | bytes, str]] = [
    ("region.dsg", spec(0x10200000, 0x7FFFFFF0), "--max-memory"),
    ("nested.dsg", spec(*LOOP * 5000, *[END_LOOP] * 5000), "--max-nesting"),
    ("recursion.dsg", spec(0x02000000, 0x14000000, 0, 0x02500000, 0x14000000, 0),
     "constructors are active"),
    ("print.dsg", spec(*LOOP, 0x28100007, 0x41414141, 0x41414141, END_LOOP), "--max-text"),
    ("far.pcf2", pcf2("CONST :DEST 2000000000 :OP1 1"), "--max-wires"),
    ("clear.pcf2", pcf2("CLEAR :LOCALSIZE 2000000000"), "--max-wires"),
    ("recursion.pcf2", pcf2('CALL :NEWBASE 0 :FNAME "main"'), "--max-call-depth"),
    ("output.pcf2", pcf2_loop('CALL :NEWBASE 64 :FNAME "output_bob"'), "--max-events"),
    ("wires.bristol", "1 999999999\n1 1 1\n2 1 0 1 2 AND\n", "--max-wires"),
    ("gates.bristol", "999999999 3\n1 1 1\n2 1 0 1 2 AND\n", "promises 999999999 gates"),
    ("recursion.ksasm", ".macro f .f\n.f\n", "--max-macro-depth"),
    ("self.ksasm", ".import self\n", "--max-macro-depth"),
    ("doubling.ksasm", DOUBLING_MACROS, "--max-expansion"),
    ("arguments.ksasm", ".macro f(x) .f(x x)\n.f(a)\n", "--max-expansion"),
    ("names.ksasm", ".macro f(x) .f(..concat(x x))\n.f(a)\n", "--max-expansion"),
    ("statements.ksasm", DOUBLING_MACROS.replace(":u8", "{ @0 copy:u8 0, 0\n }"),
     "--max-expansion"),
    ("nested.ksasm", ":u8 $(" + "(" * 1_000_000, "--max-nesting"),
    ("refill.ksasm", "@0 :u8 1*16000000\n" * 100_000, "--max-memory"),
    ("print.ksasm", ksasm_loop("debugstr:p24*8 $(0), $(100000)"), "--max-text"),
    ("mappings.ksasm", ksasm_loop("devmap:p24*2 at, $(9, 0)\nadd:p24 at, $(2)", ":p24 at: 4096 1"),
     "--max-memory"),
    ("pieces.ksasm", ksasm_loop("devmap:p24*2 at, $(9, 0)\nadd:p24 at, $(2)\nsub:i32 n, $(1)\n"
                                "bpos:i32 n, top\ndebugstr:p24*8 $(4096), $(100000)",
                                ":p24 at: 4096 1 :i32 n: 50000"), "so many device mappings"),
    ("returns.bs", "GET 1\nGOTO 0\n", "--max-events"),
    ("pins.bs", "SET DIO[1], 1\nSET DIO[1], 0\nGOTO 0\n", "--max-events"),
    ("interrupts.psc", "top: INT 00\nJCN F, 0000, top\n", "--max-events"),
    ("ranges.psc", "INTM 00, 0000, FFFF\ntop: INT 00\nJCN F, 0000, top\n", "--max-events"),
]

# Endless, with the dearest work that each format has in an instruction.
ENDLESS: dict[str, str | bytes] = {
    "empty_loops.dsg": spec(*LOOP, 0x35100001, *LOOP[1:], END_LOOP, END_LOOP),
    "fill.dsg": spec(*BIG_REGION, 0x16041000, 20 << 20, *LOOP, *REWIND,
                     0x14212010, 7, END_LOOP),
    "clear.pcf2": pcf2_loop("CLEAR :LOCALSIZE 4000000", "CONST :DEST 0 :OP1 1"),
    "copy.pcf2": pcf2_loop("COPY :DEST 9 :OP1 8 :OP2 4000000"),
    "empty.ksbin": "",
    "power.ksasm": ksasm_loop("pow:c128*8 4096, $(1.5)"),
    "remainder.ksasm": ksasm_loop("copy:f64*8 4096, $(1e308)\nmod:f64*8 4096, $(3e-320)"),
    "remap.ksasm": ksasm_loop("devmap:p24*2 $(4096, 16000000), $(9, 0)\n"
                              "devmap:p24*2 $(4096, 16000000), $(0, 0)"),
    "rewrite.ksasm": ksasm_loop("rand:i16 $[it + 6], $(0x1E00)\nit: copy:u8 4096, 8192"),
    "new_code.ksasm": ksasm_loop("copy:u64 [at], back\ncall:p24 link, [at]\ncopy:u64 [at], $(0)\n"
                                 "add:p24 at, $(8)\nor:p24 at, $(4096)",
                                 "back: jump:p24 _, [link]\n:p24 at: 4096 link: 0"),
    "bytewise_devices.ksasm": "map: devmap:p24 at, $(1, 457)\nadd:p24 at, $(1)\nsub:i32 n, $(1)\n"
    "bpos:i32 n, map\n" + ksasm_loop("add:c128*8 8192, 9000", ":p24 at: 8192 1 :i32 n: 4096"),
    "named_element.dsg": spec(0x01000000, *(0x11100002, 7) * 256, 0x01200000, *LOOP,
                              *[0x07361200] * 8, END_LOOP),
    "wide_copies.pcf2": pcf2_loop(*(f"COPY :DEST {n % 100 * 600 + 10} :OP1 {n % 100 * 600 + 300} "
                                    ":OP2 256" for n in range(10_000))),
    "wait.bs": "WAIT 0\nGOTO 0\n",
    "fill.psc": "top: FILL 0000, FFFF, 0001\nJCN F, 0000, top\n",
    "copy.psc": "top: " + "COPY 0001, 0000, 0003, 0005, FFFF\n" * 200 + "JCN F, 0000, top\n",
}


class Limits(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name: str, content: str | bytes) -> None:
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def capped(self, *words: object, address_space: int = ADDRESS_SPACE) -> Result:
        def cap() -> None:
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
            if CAN_CAP_MEMORY:
                resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))

        with open("/dev/null", "wb") as nowhere:
            return quintet(*words, cwd=self.folder, preexec_fn=cap, stdout=nowhere)

    def code_of(self, *words: object) -> str:
        return str(quintet(*words, "--json", cwd=self.folder).report["error"]["code"])

    def assert_refused(self, result: Result, reason: str, codes: tuple[int, ...] = (3,)) -> None:
        last_lines = result.err[-2000:]
        self.assertIn(reason, last_lines)
        self.assertIn(result.code, codes, last_lines)

    def test_each_limit_refuses_by_name(self) -> None:
        for name, content, reason in GREEDY:
            with self.subTest(name):
                self.write(name, content)
                flags = FLAGS.get(Path(name).suffix, [])
                # A format whose own rules forbid the program calls it invalid.
                self.assert_refused(self.capped("run", name, *flags, *HURRY), reason, (1, 3))

    def test_each_limit_has_its_code(self) -> None:
        low = ["--max-events=100", "--max-expansion=5000", "--max-text=1000", "--max-memory=1M"]
        for name, content, reason in GREEDY:
            if reason.startswith("--"):
                with self.subTest(name):
                    self.write(name, content)
                    flags = FLAGS[".ksasm"] if name.endswith(".ksasm") else []
                    code = self.code_of("run", name, *flags, *low)
                    self.assertEqual("--" + code.replace("_", "-"), reason)
        self.write("a.bs", "GOTO 0\n")
        for flag, code in (("--fuel=9", "out_of_fuel"), ("--timeout=1ms", "timed_out"),
                           ("--max-file-size=2", "max_file_size")):
            self.assertEqual(self.code_of("run", "a.bs", flag), code)

    def test_a_file_is_refused_by_its_size_or_as_it_streams(self) -> None:
        with open(self.folder / "sparse.dsg", "wb") as file:
            file.truncate(5 << 30)
        self.write("a.bristol", "1 3\n1 1 1\n2 1 0 1 2 AND\n")
        self.write("a.bs", "GET 1\n")
        self.write("a.ksasm", ".import large\n")
        self.write("large.ksasm", "\n" * (2 << 20))
        self.assert_refused(self.capped("run", "sparse.dsg"), "--max-file-size")
        for line in ("/dev/zero --format psc", "a.bristol --inputs /dev/zero",
                     "a.bs --pins /dev/zero", "a.ksasm --include ."):
            with self.subTest(line):
                self.assert_refused(self.capped("run", *line.split(), "--max-file-size=1M"),
                                    "--max-file-size")

    def test_the_budget_stops_every_kind_of_loop(self) -> None:
        for name, content in ENDLESS.items():
            self.write(name, content)
            for tier in TIERS:
                for option, value in (("--timeout", "50ms"), ("--fuel", "100")):
                    with self.subTest(name, tier=tier, option=option):
                        result = self.capped("run", name, "--tier", tier, option, value)
                        self.assert_refused(result, option)

    def test_a_file_that_cannot_be_read_leaves_no_output(self) -> None:
        self.write("a.bristol", "1 3\n1 1 1\n2 1 0 1 2 AND\n")
        self.write("a.bs", "GET 1\n")
        (self.folder / "folder").mkdir()
        (self.folder / "loop").symlink_to("loop")
        files = set(self.folder.iterdir())
        for bad in ("missing", "folder", "loop"):
            for line in ("run --format dsg -o out", "asm --format ksasm -o out", "disasm", "check",
                         "export --format bristol -o out", "run a.bristol --inputs",
                         "run a.bs --vcd out --pins"):
                with self.subTest(line, file=bad):
                    self.assert_refused(self.capped(*line.split(), bad), f"cannot read {bad}", (2,))
                    self.assertEqual(set(self.folder.iterdir()), files)

    @unittest.skipUnless(CAN_CAP_MEMORY, "the address space cannot be capped in this build")
    def test_any_shortage_of_address_space_is_an_error_or_harmless(self) -> None:
        self.write("a.dsg", spec(0x10200000, 40 << 20, 0x05000000, 0x14202001, 7))
        self.write("a.pcf2", pcf2("CLEAR :LOCALSIZE 1000000"))
        self.write("a.ksasm", "sleep:u8 _, 0\n")
        self.write("a.bs", "GET 1\n")
        self.write("a.psc", "HLT\n")
        for line in ("a.dsg -o out", "a.pcf2", "a.ksasm", "a.bs --vcd out", "a.psc --screen out"):
            codes = set()
            for megabytes in range(24, 400, 16):
                with self.subTest(line, megabytes=megabytes):
                    result = self.capped("run", *line.split(), "--tier=jit",
                                         address_space=megabytes << 20)
                    codes.add(result.code)
                    if result.code != 0:
                        self.assert_refused(result, "memory")
                        self.assertFalse((self.folder / "out").exists())
                    (self.folder / "out").unlink(missing_ok=True)
            self.assertIn(0, codes, line)


if __name__ == "__main__":
    unittest.main()

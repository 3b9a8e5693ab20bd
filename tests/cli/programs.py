"""Small programs in every format, and a test case that gives them a folder."""
import struct
import tempfile
import unittest
from pathlib import Path

from harness import Result, quintet


def spec(*words: int) -> bytes:
    return struct.pack(f"<{len(words) + 2}I", *words, 0x0FF00000, 0xFFFFFFFF)


def filled_spec(size: int) -> bytes:
    """Reserves `size` bytes and writes 7 to the first word."""
    return spec(0x10200000, size, 0x05000000, 0x14202001, 7)


OUTPUT_WIRES = " ".join(map(str, range(100, 132)))

# Each has a comment with a letter from Latin-1, where the format has comments.
SHORT: dict[str, str | bytes] = {
    "short.dsg": filled_spec(16),
    "short.pcf2": f"""\
(LABEL :STR "pcfentry" )
(INITBASE :BASE 1 )
(LABEL :STR "main" )
; café
(CONST :DEST 1 :OP1 42 )
(BITS :DEST ({OUTPUT_WIRES}) :OP1 1 )
(CALL :NEWBASE 132 :FNAME "output_alice" )
(RET :VALUE 0 )
""",
    "short.bristol": """\
2 4
2 1 1
1 1

2 1 0 1 2 AND
1 1 2 3 INV
""",
    "short.ksasm": """\
# café
  add:i32 total, $(35)
  debugstr:p24 $(greeting), $(5)
  sleep:u8 _, $(1)
:i32 total: 7
:u8 greeting: "hello"
CONST:
""",
    "short.bs": """\
SCRIPT
SET total, 7 ; café
ADD total, 35
GET total
ENDSCRIPT
RUN
""",
    "short.psc": """\
; café
MOVL 0001, 0007
ADDL 0001, 0023
HLT
""",
}
FORMATS = {".dsg": "dsg", ".pcf2": "pcf2", ".bristol": "bristol", ".ksasm": "ksasm", ".bs": "pru",
           ".psc": "psc"}

ENDLESS = {
    "endless.pcf2": """\
(LABEL :STR "pcfentry" )
(INITBASE :BASE 1 )
(LABEL :STR "main" )
(CONST :DEST 1 :OP1 1 )
(LABEL :STR "again" )
(BRANCH :CND 1 :TARG "again" )
(RET :VALUE 0 )
""",
    "endless.ksasm": "again: add:i64 n, $(1)\n  jump:p24 _, again\n:i64 n: 0\nCONST:\n",
    "endless.bs": "SCRIPT\nSET n, 0\nADD n, 1\nGOTO 1\nENDSCRIPT\nRUN\n",
    "endless.psc": "again: INC 0000\nJCN F, 0000, again\n",
}


class ProgramTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name, content in (SHORT | ENDLESS).items():
            self.write(name, content)

    def write(self, name: str, content: str | bytes) -> str:
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name: str) -> bytes:
        return (self.folder / name).read_bytes()

    def expect(self, code: int, *words: object, says: str = "", stdin: bytes = b"") -> Result:
        result = quintet(*words, stdin=stdin, cwd=self.folder)
        self.assertEqual(result.code, code, result)
        self.assertIn(says, result.err)
        return result

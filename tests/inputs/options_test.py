"""Each option of each format changes a result as its page says."""
import re
import struct
import unittest

from harness import ROOT
from workspace import InWorkspace, echo, identity

# Reserves 8 bytes, counts from 0 to 2 into them, and refers to label 9.
SPEC = struct.pack("<13I", 0x10200000, 8, 0x05000000, 0x35100000, 0, 2, 1, 0x04220001, 0x05300000,
                   0x10400001, 9, 0x0FF00000, 0xFFFFFFFF)
PLAIN_SPEC = SPEC[:36] + SPEC[44:]
PAGES = {"dsg": "dsg.md", "pcf2": "pcf2.md", "bristol": "bristol.md", "ksasm": "ksasm.md",
         "pru": "pru.md", "psc": "psc.md"}


class Options(InWorkspace):
    """test_FORMAT_OPTION tries one option, and test_none_is_left_out holds the list complete."""

    def test_none_is_left_out(self) -> None:
        usage = self.quintet("run", "--help").text
        for name, page in PAGES.items():
            tabled = re.findall(r"^\| (`-.*?) \|", (ROOT / "docs" / page).read_text(), re.MULTILINE)
            offered = re.findall(rf"^For [^\n]*\b{name}\b.*?\n\n", usage, re.MULTILINE | re.DOTALL)
            options = re.findall(r"(?:`|^  (?:-o, )?)--([\w-]+)", "".join(tabled + offered), re.M)
            self.assertTrue(options)
            for option in options:
                self.assertTrue(hasattr(self, f"test_{name}_{option.replace('-', '_')}"),
                                f"--{option} of {name} has no test")

    def image(self, *flags: str, spec: bytes = PLAIN_SPEC) -> bytes:
        self.report(self.write("t.dsg", spec), "-o", "t.bin", *flags)
        return (self.folder / "t.bin").read_bytes()

    def test_dsg_output(self) -> None:
        self.assertEqual(self.image()[392:], bytes([0, 1, 0, 0, 0, 0, 0, 0]))

    def test_dsg_layout(self) -> None:
        self.assertEqual([len(self.image("--layout", each)) for each in ("v6", "v7")], [80, 400])

    def test_dsg_base_address(self) -> None:
        self.assertEqual(self.image("--base-address=0x1000")[8:12], struct.pack("<I", 0x1188))

    def test_dsg_label(self) -> None:
        self.assertEqual(self.image("--label=9=0x44", "--label=1=2", spec=SPEC)[20:32],
                         struct.pack("<3I", 0x44, 0, 0))
        self.report("t.dsg", warns="references are unresolved")
        self.refuses(2, "LABEL=ADDRESS", "run", "t.dsg", "--label=9")

    def test_dsg_dialect(self) -> None:
        self.assertEqual(self.image("--dialect=spec")[392:396], bytes([0, 1, 2, 0]))

    def test_dsg_max_memory(self) -> None:
        self.refuses(3, "--max-memory", "run", self.write("t.dsg", SPEC), "--max-memory=4")

    def test_dsg_peek(self) -> None:
        name = self.write("t.dsg", PLAIN_SPEC)
        self.assertEqual(self.report(name, "--peek=1:2", "--peek=0")["peek"], [[1, 0], [0]])
        example = self.report(ROOT / "examples/dsg/connector.dsg", "--peek=0:4")
        self.assertEqual(len(example["peek"][0]), 4)
        for peek, says in (("0:9", "pass the end"), (1 << 27, "region 1 is not"),
                           (1 << 32, "no region")):
            self.refuses(2, says, "run", name, "--peek", peek)

    def words(self, *flags: str) -> list[list[str]]:
        report = self.report(self.write("t.pcf2", echo(0)), *flags)
        return [report["bob"], report["alice"], report.get("bob_decimal")]

    def values(self, *flags: str) -> list[list[str]]:
        report = self.report(self.write("t.bristol", identity(8, 8)), *flags)
        return [report["values"], report["alice"], report.get("values_decimal")]

    def test_pcf2_alice(self) -> None:
        self.assertEqual(self.words("--alice=1f")[0], ["0000001f"])

    def test_pcf2_bob(self) -> None:
        self.assertEqual(self.words("--bob=1f")[1], ["0000001f"])

    def test_pcf2_inputs(self) -> None:
        self.assertEqual(self.words("--inputs", self.write("in", "1 2"))[:2],
                         [["00000001"], ["00000002"]])

    def test_pcf2_radix(self) -> None:
        self.assertEqual(self.words("--alice=10", "--radix=decimal")[0], ["0000000a"])

    def test_pcf2_show(self) -> None:
        self.assertEqual(self.words("--alice=10", "--show=decimal")[2], ["16"])

    def test_pcf2_max_wires(self) -> None:
        self.refuses(3, "--max-wires", "run", self.write("t.pcf2", echo(0)), "--max-wires=90")

    def test_pcf2_max_call_depth(self) -> None:
        name = self.write("t.pcf2", '(LABEL :STR "f" )\n(CALL :NEWBASE 0 :FNAME "f" )\n')
        self.refuses(3, "more than 5 deep", "run", name, "--max-call-depth=5")

    def test_pcf2_max_memory(self) -> None:
        self.refuses(3, "--max-memory", "run", self.write("t.pcf2", echo(0)), "--max-memory=400")

    def test_pcf2_max_events(self) -> None:
        self.refuses(3, "--max-events", "run", self.write("t.pcf2", echo(0)), "--max-events=1")

    def test_bristol_alice(self) -> None:
        self.assertEqual(self.values("--alice=-2")[0], ["fe", "00"])

    def test_bristol_bob(self) -> None:
        self.assertEqual(self.values("--bob=+20")[0], ["00", "14"])

    def test_bristol_inputs(self) -> None:
        self.assertEqual(self.values("--inputs", self.write("in", "1\n2"))[0], ["01", "02"])

    def test_bristol_radix(self) -> None:
        self.assertEqual(self.values("--bob=20", "--radix=decimal")[0], ["00", "14"])

    def test_bristol_show(self) -> None:
        self.assertEqual(self.values("--bob=80", "--show=signed")[2], ["0", "-128"])

    def test_bristol_bit_order(self) -> None:
        self.assertEqual(self.values("--alice=1", "--bit-order=msb")[:2],
                         [["01", "00"], ["00000080"]])

    def ksasm(self, line: str, *flags: str) -> list[int]:
        text = f"again: {line}\n sleep:u8 _, $(1)\n jump:p24 _, again\n@256 :u64 n: 0\nCONST:\n"
        return list(self.report(self.write("t.ksasm", text), "--peek=256:4", *flags)["peek"][0])

    def test_ksasm_peek(self) -> None:
        self.assertEqual(self.ksasm("add:i32 n, $(258)"), [2, 1, 0, 0])

    def test_ksasm_frames(self) -> None:
        self.assertEqual(self.ksasm("add:i32 n, $(1)", "--frames=7")[0], 7)

    def test_ksasm_seed(self) -> None:
        draws = [self.ksasm("rand:i32 n, $(1000000000)", f"--seed={seed}") for seed in (1, 1, 2)]
        self.assertEqual((draws[0] == draws[1], draws[0] == draws[2]), (True, False))

    def test_ksasm_include(self) -> None:
        for folder, amount in (("first", 3), ("second", 4)):
            (self.folder / folder).mkdir()
            self.write(f"{folder}/step.ksasm", f"add:i32 n, $({amount})\n")
        self.assertEqual(self.ksasm(".import step", "--include=first", "--include=second")[0], 3)

    def test_pru_max_time_us(self) -> None:
        report = self.report("read_pin.bs", "--max-time-us=1000")
        self.assertEqual((report["time_us"], report["returns"]), (1000, []))

    def test_pru_pins(self) -> None:
        pins = self.write("pins.txt", "0 2 high")
        self.assertEqual(self.report("read_pin.bs", "--pins", pins)["returns"], [1])

    def test_pru_vcd(self) -> None:
        self.report(self.write("t.bs", "WAIT 2\nSET DIO[0], 1\n"), "--vcd=t.vcd")
        self.assertIn("#2000\n1!", (self.folder / "t.vcd").read_text())

    def test_pru_peek(self) -> None:
        name = self.write("t.bs", "SET x, 5\nSET DIO[0], 1\n")
        self.assertEqual(self.report(name, "--peek=0", "--peek=241:2")["peek"], [[5], [1, 0]])

    def picture_size(self, *flags: str) -> tuple[int, ...]:
        result = self.quintet("run", self.write("t.psc", "INC 0000\n"), "--screen=-", *flags)
        if "this build lacks" in result.err:
            self.skipTest("built without libpng")
        return struct.unpack(">II", result.out[16:24])

    def test_psc_screen(self) -> None:
        self.assertEqual(self.picture_size(), (160, 128))

    def test_psc_zoom(self) -> None:
        self.assertEqual(self.picture_size("--zoom=3"), (480, 384))

    def test_psc_profile(self) -> None:
        self.report(self.write("t.psc", "INC 0100\n"), "--profile=full")
        self.refuses(1, "t.psc:1", "run", "t.psc", "--profile=base")

    def test_psc_peek(self) -> None:
        name = self.write("t.psc", "INC 0001\n")
        self.assertEqual(self.report(name, "--peek=0:2")["peek"], [[0, 1]])


if __name__ == "__main__":
    unittest.main()

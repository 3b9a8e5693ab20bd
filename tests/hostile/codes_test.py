"""Each cause of an error has its code, in every tier, and the docs list them all."""
import re
import unittest

from harness import ROOT, quintet

CORPUS = ROOT / "tests/corpus"
FAULTS = {
    "invalid_program": ["dsg/err_unclosed_loop.dsg", "psc/err_undefined_label.psc"],
    "division_by_zero": ["ksasm/err_div_zero.ksasm", "pru/err_divide_by_zero.bs"],
    "division_overflow": ["ksasm/err_div_overflow.ksasm"],
    "region_overflow": ["dsg/err_overflow_write.dsg", "dsg/err_overflow_in_loop.dsg"],
    "bad_region": ["dsg/err_double_reserve.dsg", "dsg/err_write_unfilled.dsg"],
    "out_of_bounds": ["pru/err_index_range.bs", "pcf2/tiny/err-pointer-negative.pcf2"],
    "bad_instruction": ["ksasm/err_bad_opcode.ksasm", "pru/err_bad_opcode.pru"],
    "bad_jump": ["pru/err_jump_range.bs", "pcf2/tiny/err-no-ret.pcf2"],
    "bad_operand": ["pcf2/tiny/err-gate-not-bit.pcf2"],
    "secret_value": ["pcf2/tiny/err-branch-unknown.pcf2"],
    "aborted": ["dsg/err_break.dsg"],
}


class Codes(unittest.TestCase):
    def test_faults(self) -> None:
        for code, files in FAULTS.items():
            for file in files:
                for tier in ("interp", "jit"):
                    with self.subTest(file, tier=tier):
                        report = quintet("run", CORPUS / file, "--tier", tier, "--json").report
                        self.assertEqual(report["error"]["code"], code)

    def test_the_header_and_the_docs_agree(self) -> None:
        header = (ROOT / "include/quintet/quintet.h").read_text()
        declared = {name.lower() for name in re.findall(r"QUINTET_CODE_(\w+) =", header)}
        section = (ROOT / "docs/c-api.md").read_text().split("## Error codes")[1].split("\n## ")[0]
        rows = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
        self.assertEqual(set(re.findall(r"`(\w+)`", " ".join(rows))), declared)


if __name__ == "__main__":
    unittest.main()

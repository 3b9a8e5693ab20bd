"""Programs that are not what they were meant to be, and what is said of them."""
import unittest

from workspace import InWorkspace


class BotSpeak(InWorkspace):
    def test_a_jump_to_a_misspelt_label(self) -> None:
        report = self.report("label_typo_wrong.bs", warns="label_typo_wrong.bs:4: ")
        self.assertIn("did you mean 'tick'?", report["warnings"][0])
        for words in (("check", "--json"), ("batch",)):
            result = self.quintet(*words, "label_typo_wrong.bs")
            self.assertEqual((result.code, result.report["warnings"]), (0, report["warnings"]))
            self.assertIn(report["warnings"][0], result.err)

    def test_which_names_count_as_defined(self) -> None:
        for text, warns in (("GOTO end\nLBL end", ""), ("SET to, 2\nGOTO to", ""),
                            ("SET to, 1\nSCRIPT\nGOTO to\nENDSCRIPT\nRUN", ""),
                            ("LBL finish\nIF (0 > 1) GOTO done", "did you mean 'finish'?"),
                            ("GET to\nIF (0 > 1) GOTO to", "'to'"),
                            ("SET to, 1\nABORT\nSCRIPT\nGOTO to\nENDSCRIPT", "t.bs:4: "),
                            ("SCRIPT\nGOTO to\nENDSCRIPT\nABORT\nSET to, 1", "t.bs:2: ")):
            with self.subTest(text):
                self.report(self.write("t.bs", text), warns=warns)

    def test_pin_times_with_fractions(self) -> None:
        self.assertEqual(self.report("read_pin.bs", "--pins=pins_frac_a.txt")["returns"], [1])
        for time, level in ((".3s", 1), ("0.300001s", 0), ("300.000ms", 1), ("300.001ms", 0),
                            ("300000.0", 1), ("300001µs", 0)):
            pins = self.write("pins.txt", f"{time} 2 1\n")
            self.assertEqual(self.report("read_pin.bs", "--pins", pins)["returns"], [level], time)
        for time, says in (("0.25", "add ms or s"), ("1.000", "expected a time"), (".s", "a time"),
                           ("0.0000001s", "finer"), ("1.2.3s", "a time"),
                           ("9" * 15 + "s", "a time")):
            self.refuses(2, says, "run", "read_pin.bs", "--pins", self.write("p", f"{time} 2 1"))

    def test_the_shell_helps_and_warns(self) -> None:
        typed = b"help\nSCRIPT\nLBL top\nIF (0 > 1) GOTO tip\nENDSCRIPT\nRUN\n"
        text = self.quintet("shell", stdin=typed).text
        self.assertIn("ENDSCRIPT", text)
        self.assertIn("did you mean 'top'?", text)
        self.assertNotIn("ERROR", text)

    def test_the_tufts_dialect(self) -> None:
        for line in ("// blink", "SET x, 1 // one", "SET x, 0.5", "GET AI[0]", "SET SERVO[1], 90",
                     "RUN&WAIT 0", "RUN 0", "WAITµs 10"):
            name = self.write("t.txt", f"{line}\nSCRIPT\nENDSCRIPT\n")
            self.refuses(1, "Tufts dialect", "run", name)
        result = self.quintet("run", self.write("t.bs", "WAIT 0.5 ; a // b\nSETT x, 1\n"))
        self.assertEqual((result.code, "Tufts" in result.err), (1, False))


class Ksasm(InWorkspace):
    def test_the_stack_machine(self) -> None:
        for name in ("stack_a.ksasm", self.write("s.txt", "main: ld:u64 n\n"),
                     self.write("s.ksasm", '.import libstring\n:s48 word: "hi"\n')):
            self.refuses(1, "stack machine of KSASM 0.2; quintet runs KSASM 0.1.1", "run", name)
        result = self.quintet("run", self.write("t.ksasm", "push: # pop\n  ad:u8 push, push\n"))
        self.assertEqual((result.code, "0.2" in result.err), (1, False))

    def test_stars_and_colons_in_any_order(self) -> None:
        for word in ("**Note**:x", "*:x", "a*2:u8", "a:*", ":*", "*"):
            self.refuses(2, "cannot tell the format", "check", self.write("t.md", f"{word} b.\n"))
            self.refuses(1, "t.ksasm:1:", "check", self.write("t.ksasm", f"{word} b.\n"))

    def test_no_instructions(self) -> None:
        for name in ("nothing.ksasm", self.write("t.ksasm", "# none\n:u8 n: 0\nCONST:\n")):
            for command in ("run", "check"):
                self.refuses(1, "the program has no instructions", command, name)


class Dsg(InWorkspace):
    def test_an_image_is_not_a_spec(self) -> None:
        image = (self.folder / "image_small.dat").read_bytes()
        for name in ("image_small.dat", self.write("image.bin", image)):
            self.refuses(1, "this is a memory image, not a spec", "run", name)


if __name__ == "__main__":
    unittest.main()

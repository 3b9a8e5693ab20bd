"""The BotSpeak shell, waveforms and the examples, as a user meets them."""
import unittest

from harness import ROOT, quintet

EXAMPLES = ROOT / "examples/pru"
BLINK = "SCRIPT\nSET DIO[0], 1\nWAIT 4000\nADD n, step\nGOTO 0\nENDSCRIPT\n"


def shell(typed: str, *flags: str, encoding: str = "utf-8") -> list[str]:
    result = quintet("shell", *flags, stdin=typed.encode(encoding))
    assert result.code == 0, result
    return result.text.splitlines()


def answers(lines: list[str]) -> list[str]:
    return [line for line in lines if line.startswith("[")]


class Shell(unittest.TestCase):
    def test_a_batch_is_answered_with_the_values_of_its_direct_commands(self) -> None:
        typed = "SET a[], 3\nSET i, 2\nSUB a[i], 5\nWAIT 1\nSET DIO[1], 7\n\nGET i\nexit\nGET 9\n"
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            for ending in ("\n", "\r\n", "\r"):
                self.assertEqual(shell(typed.replace("\n", ending), encoding=encoding),
                                 ["[3, 2, -5, 1]", "[2]"])

    def test_an_error_skips_only_the_rest_of_its_batch(self) -> None:
        for bad in ("set x, 2", "DIV x, 0", "RUN", "SCRIPT\nGOTO 9\nENDSCRIPT"):
            lines = shell(f"SET x, 1\n{bad}\nSET x, 3\n\nGET x\n")
            self.assertTrue(lines[0].startswith("ERROR"), lines)
            self.assertEqual(answers(lines), ["[1]"])

    def test_a_script_may_span_batches(self) -> None:
        lines = shell("SCRIPT\nSET x, 4\n\nGET x\nENDSCRIPT\n\nRUN\nGET x\n")
        self.assertEqual(lines, ["[]", "[]", "returns: [4]", "[4]"])

    def test_direct_commands_steer_a_running_script(self) -> None:
        lines = shell(BLINK + "RUN\n\nSET step, 5\n\nHALT\nGET n\nSYSTEM\n")
        self.assertEqual(answers(lines), ["[]", "[5]", "[15]"])
        self.assertIn("no script is running", lines)

    def test_a_script_that_never_waits_gives_the_prompt_back(self) -> None:
        lines = shell("SCRIPT\nGET 1\nGOTO 0\nENDSCRIPT\nRUN\nABORT\nSYSTEM\n", "--fuel", "1000")
        self.assertIn("and 480 more", lines[0])
        self.assertIn("no script is running", lines)


class Examples(unittest.TestCase):
    def test_morse_as_a_waveform(self) -> None:
        dump = quintet("run", EXAMPLES / "morse.bs", "--vcd", "-").text
        header, changes = dump.split("$dumpvars")
        self.assertIn("$var wire 1 ! DIO0 $end", header)
        times = [0] + [int(word[1:]) // 1000 for word in changes.split() if word[0] == "#"]
        self.assertEqual([off - on for on, off in zip(times[::2], times[1::2])],
                         [100] * 3 + [300] * 3 + [100] * 3)

    def test_dimmer_follows_the_button(self) -> None:
        words = ["run", EXAMPLES / "dimmer.bs", "--pins", EXAMPLES / "presses.txt",
                 "--max-time-us", "1000000"]
        self.assertEqual(quintet(*words, "--json").report["events"],
                         [[120000, "PWM", 0, 25], [620000, "PWM", 0, 50]])
        self.assertIn('#103000\n1!\n#120000\nb11001 "\n', quintet(*words, "--vcd", "-").text)

    def test_primes_from_source_and_from_its_image(self) -> None:
        primes = [n for n in range(2, 150) if all(n % d for d in range(2, n))]
        source = EXAMPLES / "primes.bs"
        for content in (source.read_bytes(), quintet("asm", source, "-o", "-").out):
            self.assertEqual(quintet("run", "-", "--json", stdin=content).report["returns"], primes)

"""The PCF2 examples and benchmark programs compute what they say, and match their sources."""
import json
import os
import random
import sys
import unittest
from collections import Counter
from pathlib import Path

from harness import ROOT, quintet

EXAMPLES = ROOT / "examples/pcf2"
BENCHMARKS = Path(os.environ["QUINTET"]).parent / "bench/programs/pcf2"
sys.path.append(str(EXAMPLES))
import make_examples  # noqa: E402


def bobs_words(name: str, pairs: list[tuple[int, int]]) -> list[list[int]]:
    inputs = "".join(f"{alice:x}\n{bob:x}\n" for alice, bob in pairs).encode()
    report = quintet("run", EXAMPLES / name, "--inputs=-", "--json", stdin=inputs).report
    return [[int(word, 16) for word in run["bob"]] for run in report["runs"]]


def score(code: int, guess: int) -> list[int]:
    hidden, guessed = f"{code:04x}", f"{guess:04x}"
    in_place = sum(a == b for a, b in zip(hidden, guessed))
    return [in_place, (Counter(hidden) & Counter(guessed)).total() - in_place]


class Examples(unittest.TestCase):
    def test_mastermind_over_several_passes(self) -> None:
        numbers = random.Random(1)
        pairs = [(numbers.getrandbits(16) & 0xb333, numbers.getrandbits(16) & 0xb333)
                 for _ in range(1100)]
        self.assertEqual(bobs_words("mastermind.pcf2", pairs), [score(*pair) for pair in pairs])

    def test_meeting(self) -> None:
        pairs = [(0x03fe00, 0x0fc0ff), (1, 1), (0x0f, 0xf0), (1 << 23, 0xffffff)]
        self.assertEqual(bobs_words("meeting.pcf2", pairs), [[14], [0], [24], [23]])

    def test_examples_match_their_source(self) -> None:
        for example in make_examples.EXAMPLES:
            self.assertEqual((EXAMPLES / f"{example.__name__}.pcf2").read_text(), example().text())

    def test_benchmarks_are_right_and_run_compiled(self) -> None:
        for case in json.loads((BENCHMARKS / "cases.json").read_text()):
            with self.subTest(case["name"]):
                report = quintet("run", BENCHMARKS / case["file"], "--alice", case["alice"],
                                 "--bob", case["bob"], "--json").report
                self.assertEqual(report["alice"], case["expect"]["alice"])
                stats = report["stats"]
                self.assertGreater(stats["jit_instructions"], 0.95 * stats["instructions"])


if __name__ == "__main__":
    unittest.main()

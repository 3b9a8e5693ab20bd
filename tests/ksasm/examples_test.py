"""The KSASM examples compute what they say they do."""
import cmath
import unittest

from harness import ROOT, Json, quintet

EXAMPLES = ROOT / "examples/ksasm"


def run(name: str, *words: object) -> Json:
    return quintet("run", EXAMPLES / f"{name}.ksasm", "--json", *words).report


def arctan_of_inverse(x: int, unit: int) -> int:
    total, power, n = 0, unit // x, 1
    while power:
        total += power // n if n % 4 == 1 else -(power // n)
        power, n = power // (x * x), n + 2
    return total


def living(frames: int) -> set[tuple[int, int]]:
    rows = run("life", "--frames", frames, "--seed", 7)["terminal"]
    return {(x, y) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell == "O"}


class Examples(unittest.TestCase):
    def test_pi(self) -> None:
        unit = 10 ** 2020
        pi = 16 * arctan_of_inverse(5, unit) - 4 * arctan_of_inverse(239, unit)
        text = run("pi", "--include", EXAMPLES / "lib")["text"]
        self.assertEqual(text.replace("\n", ""), str(pi)[:2000])

    def test_life(self) -> None:
        before = living(20)
        around = {(x, y): sum(((x + dx) % 32, (y + dy) % 16) in before
                              for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy)
                  for x in range(32) for y in range(16)}
        after = {cell for cell, n in around.items() if n == 3 or (n == 2 and cell in before)}
        self.assertGreater(len(after), 20)
        self.assertEqual(living(21), after)

    def test_mandelbrot(self) -> None:
        rows = run("mandelbrot")["text"].splitlines()
        self.assertEqual([len(row) for row in rows], [80] * 31)
        self.assertEqual((rows[0][0], rows[15][30:66]), (" ", "@" * 36))

    def test_newton(self) -> None:
        rows = run("newton")["text"].splitlines()
        for mark, third in ((".", 0), ("o", 1), ("#", -1)):
            root = cmath.rect(1, third * cmath.tau / 3)
            row, column = round((1.16 - root.imag) / 0.08), round((root.real + 1.58) / 0.04)
            self.assertEqual(rows[row][column], mark)


if __name__ == "__main__":
    unittest.main()

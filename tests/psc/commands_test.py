"""The PSC screen and the examples, as a user meets them."""
import struct
import unittest
import zlib

from harness import ROOT, Result, quintet

EXAMPLES = ROOT / "examples/psc"


def decode_png(png: bytes) -> list[list[bytes]]:
    """Gives the rows of RGB pixels."""
    width, height = struct.unpack(">II", png[16:24])
    packed, at = b"", 8
    while at < len(png):
        size, kind = struct.unpack(">I4s", png[at:at + 8])
        packed += png[at + 8:at + 8 + size] if kind == b"IDAT" else b""
        at += size + 12
    data, stride = zlib.decompress(packed), 3 * width + 1
    rows, above = [], [0] * (stride + 2)
    for y in range(height):
        line = [0, 0, 0]
        for x, byte in enumerate(data[y * stride + 1:(y + 1) * stride]):
            left, up, corner = line[x], above[x + 3], above[x]
            nearest = min((left, up, corner), key=lambda near: abs(left + up - corner - near))
            line.append((byte + (0, left, up, (left + up) // 2, nearest)[data[y * stride]]) % 256)
        rows.append([bytes(line[x:x + 3]) for x in range(3, len(line), 3)])
        above = line
    return rows


class Screen(unittest.TestCase):
    def picture(self, result: Result) -> list[list[bytes]]:
        if "this build lacks" in result.err:
            self.skipTest("built without libpng")
        return decode_png(result.out)

    def test_colours_corners_and_zoom(self) -> None:
        program = b"MOVL B000, F800\nMOVL B09F, 07E0\nMOVL FFFF, 001F\nMOVL FF60, 8410\n"
        rows = self.picture(quintet("run", "-", "--screen", "-", "--zoom", 2, stdin=program))
        self.assertEqual((len(rows[0]), len(rows)), (320, 256))
        pixels = [rows[1][1], rows[0][-1], rows[-1][-1], rows[-1][0], rows[2][2]]
        self.assertEqual([pixel.hex() for pixel in pixels],
                         ["ff0000", "00ff00", "0000ff", "848284", "000000"])

    def test_the_picture_in_the_docs_is_what_the_example_draws(self) -> None:
        drawn = self.picture(quintet("run", EXAMPLES / "mandelbrot.psc", "--screen", "-"))
        shown = decode_png((ROOT / "docs/screen.png").read_bytes())
        self.assertTrue(drawn == [row[::4] for row in shown[::4]])

    def test_the_base_profile_has_none(self) -> None:
        result = quintet("run", "-", "--profile", "base", "--screen", "-", stdin=b"INC 0000\n")
        self.assertEqual((result.code, result.out), (2, b""))


class Examples(unittest.TestCase):
    def test_collatz_tune(self) -> None:
        notes, n = [], 27
        while n != 1:
            notes.append([1, [(60, 62, 64, 67, 69)[n % 5], 127 if n % 2 else 64]])
            n = 3 * n + 1 if n % 2 else n // 2
        report = quintet("run", EXAMPLES / "collatz_tune.psc", "--json").report
        self.assertEqual(report["interrupts"], notes)

#!/usr/bin/env python3
"""The source of the .dsg files in this folder, which running it writes anew."""
from pathlib import Path

from spec_writer import UINT8, UINT16, UINT32, Register, Spec


def mandelbrot() -> Spec:
    """Draws the Mandelbrot set as text in region 0, in fixed point with 12 bits of fraction.

        quintet run mandelbrot.dsg -o - | tail -c +393
    """
    columns, rows, one, most_trips = 78, 25, 1 << 12, 20_000
    shades = b"   ...,,,::;;==++**##%%@"
    real, imaginary, x, y, xx, yy, trips, scratch = map(Register, range(8))
    spec = Spec()

    def multiply(target: Register, left: Register, right: Register) -> None:
        # The only right shift is logical, so the product is made positive for it.
        spec.compute(target, left, "*", right)
        spec.compute(target, target, "+", 1 << 30)
        spec.compute(target, target, ">>", 12)
        spec.compute(target, target, "-", 1 << 18)

    spec.reserve(0, (columns + 1) * rows)
    spec.reserve(1, len(shades))
    spec.focus(1)
    spec.write_array(shades)
    spec.focus(0)
    with spec.loop(imaginary, -384 * (rows // 2), 384 * (rows // 2 + 1), 384):
        with spec.loop(real, -160 * 57, 160 * (columns - 57), 160):
            spec.move(x, 0)
            spec.move(y, 0)
            with spec.loop(trips, 0, most_trips):
                multiply(xx, x, x)
                multiply(yy, y, y)
                spec.compute(scratch, xx, "+", yy)
                with spec.when(scratch, ">", 4 * one):
                    spec.break_loop()
                multiply(y, x, y)
                spec.compute(y, y, "+", y)
                spec.compute(y, y, "+", imaginary)
                spec.compute(x, xx, "-", yy)
                spec.compute(x, x, "+", real)
            with spec.when(trips, ">=", len(shades)):
                spec.move(trips, len(shades) - 1)
            spec.focus(1)
            spec.set_pointer(trips)
            spec.read(scratch, size=1)
            spec.focus(0)
            spec.write(scratch, size=1)
        spec.write(ord("\n"), size=1)
    spec.write(ord("\n"), size=1)
    spec.command(0x03, 1)  # FREE the shades, so that the image holds only the picture
    return spec


def connector() -> Spec:
    """Wires 1,000 neurons to each other at random, as a core's synaptic matrix and its index."""
    neurons, synapse, offset, matrix, recording = 1000, 0, 0, 1, 2
    source, target, chance, weight, start, total = map(Register, range(6))
    spec = Spec()
    spec.reserve(offset, 4 * neurons)
    spec.reserve(matrix, 450_000)
    spec.reserve(recording, 65_536, unfilled=True)
    spec.uniform(0, seed=2024, lowest=0, highest=999)
    spec.uniform(1, seed=7, lowest=10, highest=200)
    spec.structure(synapse, (UINT16, 0), (UINT8, 0), (UINT8, 1))  # target, weight, delay
    spec.structure(1, (UINT32, 100))  # connections in a thousand

    with spec.constructor(0, arguments=2, read_only=0b10):
        with spec.loop(target, 0, neurons):
            spec.draw(chance, 0)
            spec.get_element(weight, 1, 0)
            with spec.when(chance, "<", weight):
                spec.draw(weight, 1)
                spec.set_element(synapse, 0, target)
                spec.set_element(synapse, 1, weight)
                spec.write_structure(synapse)
                spec.compute(total, total, "+", 1)

    spec.focus(matrix)
    with spec.loop(source, 0, neurons):
        spec.get_pointer(start)
        spec.focus(offset)
        spec.write(start)
        spec.focus(matrix)
        spec.construct(0, synapse, 1)
    spec.print_text(b"synapses:")
    spec.print_value(total)
    return spec


EXAMPLES = {"mandelbrot.dsg": mandelbrot, "connector.dsg": connector}

if __name__ == "__main__":
    for name, make in EXAMPLES.items():
        (Path(__file__).parent / name).write_bytes(make().finish())

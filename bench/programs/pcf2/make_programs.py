#!/usr/bin/env python3
"""Writes the PCF2 benchmark programs into a folder, and cases.json with what they must give.

Like compiled C, they do even their loop counting and indexing gate by gate.
"""
import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[3] / "examples/pcf2"))
from pcf2_writer import XNOR, Word, Writer  # noqa: E402


@dataclass
class Case:
    note: str
    program: Writer
    alice: list[int]
    bob: list[int]
    result: list[int]  # which goes to Alice


def random_words(seed: int, count: int, bits: int = 32) -> list[int]:
    numbers = random.Random(seed)
    return [numbers.getrandbits(bits) for _ in range(count)]


def times(w: Writer, word: Word, power_of_two: int) -> Word:
    return w.widened([w.zero] * (power_of_two.bit_length() - 1) + word, len(word))


def read_words(w: Writer, party: str, array: Word) -> Word:
    with w.count_to(w.constant(len(array) // 32)) as i:
        w.store(array, i, w.input(party, times(w, i, 32)))
    return array


def sort(count: int = 256) -> Case:
    w = Writer()
    array = w.wires(32 * count)
    read_words(w, "alice", array[:16 * count])
    read_words(w, "bob", array[16 * count:])
    last = w.constant(count - 1)
    with w.count_to(last) as done, w.count_to(w.subtract(last, done)[0]) as i:
        following = w.incremented(i)
        a, b = w.load(array, i), w.load(array, following)
        swap = w.less(b, a)
        w.store(array, i, w.choose(swap, b, a))
        w.store(array, following, w.choose(swap, a, b))
    with w.count_to(w.constant(3)) as quartile:
        w.output("alice", w.load(array, times(w, w.incremented(quartile), count // 4)))
    alice, bob = random_words(1, count // 2), random_words(2, count // 2)
    return Case("The quartiles of both parties' words, by bubble sort: pointers and comparisons.",
                w, alice, bob, sorted(alice + bob)[count // 4::count // 4])


def matrix_product(size: int = 16) -> Case:
    w = Writer()
    a, b = (read_words(w, party, w.wires(32 * size * size)) for party in ("alice", "bob"))
    side = w.constant(size)
    with w.count_to(side) as row, w.count_to(side) as column:
        total = w.constant(0)
        with w.count_to(side) as k:
            x = w.load(a, w.add(times(w, row, size), k))
            y = w.load(b, w.add(times(w, k, size), column))
            product = total
            for place in range(16):
                partial = w.masked(y[place], x[:16])
                upper = w.add(product[place:], w.widened(partial, 32 - place))
                product = product[:place] + upper
            w.assign(total, product)
        w.output("alice", total)
    alice, bob = random_words(3, size * size, 16), random_words(4, size * size, 16)
    result = [sum(alice[row * size + k] * bob[k * size + column] for k in range(size)) % 2 ** 32
              for row in range(size) for column in range(size)]
    return Case("Matrices of 16-bit entries: nearly every gate is secret.", w, alice, bob, result)


def modular_power(exponent_words: int = 32) -> Case:
    """Alice has the base. Bob has a modulus below 2^31, then the exponent's bits, in turn."""
    w = Writer()
    base = w.input("alice", w.constant(0))
    numbers = read_words(w, "bob", w.wires(32 * (1 + exponent_words)))
    modulus, exponent = numbers[:32], numbers[32:]

    def reduced(word: Word) -> Word:
        difference, fits = w.subtract(word, modulus)
        return w.choose(fits, word, difference)

    def product(a: Word, b: Word) -> Word:
        total = w.constant(0)
        with w.count_to(w.constant(32)) as i:
            [bit] = w.load(b, w.subtract(w.constant(31), i)[0], 1)
            w.assign(total, reduced(w.add(reduced(times(w, total, 2)), w.masked(bit, a))))
        return total

    power = w.constant(1)
    with w.count_to(w.constant(32 * exponent_words)) as i:
        square = product(power, power)
        w.assign(power, w.choose(w.load(exponent, i, 1)[0], product(square, base), square))
    w.output("alice", power)
    words = random_words(5, exponent_words)
    whole = int("".join(f"{word:032b}"[::-1] for word in words), 2)
    return Case("Square and multiply: long chains of ANDs that wait for each other.",
                w, [123_456_789], [2 ** 31 - 1, *words], [pow(123_456_789, whole, 2 ** 31 - 1)])


def edit_distance(length: int = 192) -> Case:
    w = Writer()
    a, b = (read_words(w, party, w.wires(8 * length)) for party in ("alice", "bob"))
    row, end = w.wires(8 * length), w.constant(length)
    with w.count_to(end) as j:
        w.store(row, j, w.incremented(j[:8]))
    with w.count_to(end) as i:
        diagonal, left = w.copy_of(i[:8]), w.incremented(i[:8])
        with w.count_to(end) as j:
            above = w.load(row, j, 8)
            differs = w.gate(XNOR, w.equal(w.load(a, i, 8), w.load(b, j, 8)), w.zero)
            changed = w.add(diagonal, w.widened([differs], 8))
            w.assign(left, w.minimum(changed, w.incremented(w.minimum(above, left))))
            w.store(row, j, left)
            w.assign(diagonal, above)
    w.output("alice", left)

    hers, his = ([b"ACGT"[n] for n in random_words(seed, length, 2)] for seed in (6, 7))
    costs = list(range(length + 1))
    for done, letter in enumerate(hers):
        before, costs = costs, [done + 1]
        for at, other in enumerate(his):
            costs.append(min(before[at] + (letter != other), before[at + 1] + 1, costs[at] + 1))
    alice, bob = ([int.from_bytes(text[at:at + 4], "little") for at in range(0, length, 4)]
                  for text in (hers, his))
    return Case("Two strings of DNA: short blocks, with public and secret values mixed.",
                w, alice, bob, costs[-1:])


def as_input(words: list[int]) -> str:
    return "".join(f"{word:08x}" for word in reversed(words))


def main(folder: Path) -> None:
    entries = []
    for make in (sort, matrix_product, modular_power, edit_distance):
        case, file = make(), f"{make.__name__}.pcf2"
        (folder / file).write_text(case.program.text())
        expect = {"status": "ok", "alice": [f"{word:08x}" for word in case.result], "bob": []}
        entries.append({"name": make.__name__, "file": file, "oracle": "computed",
                        "note": case.note,
                        "alice": as_input(case.alice), "bob": as_input(case.bob), "expect": expect})
    (folder / "cases.json").write_text(json.dumps(entries, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

#!/usr/bin/env python3
"""Writes the PCF2 examples beside this file."""
from pathlib import Path

from pcf2_writer import AND, OR, Word, Writer


def mastermind() -> Writer:
    """Alice hides four hex digits and Bob guesses them. He learns his score, and she nothing.

    His first word counts the digits in the right place, his second the right ones out of place.
    """
    w = Writer()
    code, guess = (w.input(party, w.constant(0)) for party in ("alice", "bob"))

    def digits(word: Word) -> list[Word]:
        return [word[at:at + 4] for at in range(0, 16, 4)]

    def count(bits: list[int]) -> Word:
        total = w.widened(bits[:1], 3)
        for bit in bits[1:]:
            total = w.add(total, w.widened([bit], 3))
        return total

    in_place = count([w.equal(a, b) for a, b in zip(digits(code), digits(guess))])
    anywhere = w.constant(0, 3)
    with w.count_to(w.constant(16, 5)) as colour:
        hidden, guessed = (count([w.equal(digit, colour[:4]) for digit in digits(word)])
                           for word in (code, guess))
        w.assign(anywhere, w.add(anywhere, w.minimum(hidden, guessed)))
    w.output("bob", in_place)
    w.output("bob", w.subtract(anywhere, in_place)[0])
    return w


def meeting() -> Writer:
    """Finds the first hour that both have free, and shows neither the other's diary.

    Bit n of an input says that hour n of the day is free. Both get the hour, or 24 if none is.
    """
    w = Writer()
    hers, his = (w.input(party, w.constant(0)) for party in ("alice", "bob"))
    answer, found = w.constant(24, 5), w.constant(0, 1)
    with w.count_to(w.constant(24, 5)) as hour:
        both_free = w.gate(AND, w.load(hers, hour, 1)[0], w.load(his, hour, 1)[0])
        w.assign(answer, w.choose(w.gate("0100", both_free, found[0]), hour, answer))
        w.gate(OR, both_free, found[0], found[0])
    w.output("alice", answer)
    w.output("bob", answer)
    return w


def millionaires() -> Writer:
    """Each input is a fortune of 64 bits. Each party learns only whether it is the richer."""
    w = Writer()
    hers, his = (w.input(party, w.constant(0)) + w.input(party, w.constant(32))
                 for party in ("alice", "bob"))
    w.output("alice", [w.less(his, hers)])
    w.output("bob", [w.less(hers, his)])
    return w


EXAMPLES = (mastermind, meeting, millionaires)

if __name__ == "__main__":
    for example in EXAMPLES:
        Path(__file__).with_name(f"{example.__name__}.pcf2").write_text(example().text())

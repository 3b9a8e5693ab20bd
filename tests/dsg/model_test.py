"""Random specs give what the model says, in every tier. An argument sets how many to try."""
import random
import struct
import sys
import unittest

from model import Command, Fault, Model, TooLong
from writer import Spec, run

SEEDS = int(sys.argv.pop()) if sys.argv[-1].isdigit() else 150
CLOSERS = {0x10: 0x12, 0x20: 0x25, 0x51: 0x53, 0x55: 0x57}
EDGES = (0, 1, 2, 3, 31, 32, 64, 2**31 - 2, 2**31 - 1, 2**31, 2**32 - 1)
D, A, B = 1 << 18, 1 << 17, 1 << 16
# These registers hold 0, 1 and 2 throughout, to name regions, structures and elements.
SMALL = (13, 14, 15)


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.below = self.random.randrange

    def word(self) -> int:
        return self.random.choice(EDGES) if self.below(2) else self.random.getrandbits(32)

    def words(self, count: int) -> tuple[int, ...]:
        return tuple(self.word() for _ in range(count))

    def small(self, flag: int, shift: int, plain_shift: int) -> int:
        """Fields for a number up to 2, in a register or not."""
        if self.below(3):
            return self.below(3) << plain_shift
        return flag | self.random.choice(SMALL) << shift

    def structure(self, number: int) -> Command:
        return Command(0x10, number, body=[Command(0x11, self.below(8), self.words(self.below(3)))
                                           for _ in range(3 + self.below(2))])

    def loop(self, depth: int, callable_below: int) -> Command:
        start = self.random.choice((0, 0, -2, 2**31 - 6))
        fields, data = self.below(6), []
        for place, value in enumerate((start, start + self.below(6), 1 + self.below(4))):
            if self.below(4) == 0 and abs(start) < 9:
                fields |= D >> place | self.random.choice((2, 14, 15, 15)) << 12 - 4 * place
            else:
                data.append(value % 2**32)
        return Command(0x51, fields, tuple(data), self.block(depth + 1, callable_below, True))

    def command(self, depth: int, callable_below: int, in_loop: bool) -> list[Command]:
        below, words, small = self.below, self.words, self.small
        d, a, b = below(6) << 12, below(6) << 8, below(6) << 4
        use_a, use_b = below(2), below(2)
        sources = D | d | use_a * (A | a) | use_b * (B | b)
        value = (A | a, ()) if use_a else (0, words(1 + below(2)))
        match below(24 if depth < 3 else 20):
            case 0 | 1:
                return [Command(0x67, sources | below(2) << 19 | below(3), words(2))]
            case 2 | 3:
                return [Command(0x68, sources | below(6), words(2))]
            case 4:
                return [Command(0x60, D | d | value[0], value[1])]
            case 5 | 6:
                return [Command(0x42, A | a | below(4) << 12 | small(B, 4, 0))]
            case 7:
                return [Command(0x42, below(4) << 12 | self.random.choice((0, 1, 1, 1, 3)),
                                words(2)) if below(5) else Command(0x43, 4, words(below(3)))
                        for _ in range(self.random.choice((1, 2, 40)))]
            case 8:
                return [Command(0x44, small(A, 8, 8) | below(3))]
            case 9:
                return [Command(0x50, small(A, 8, 8))]
            case 10:
                return [Command(0x64, 1, (2**32 - below(9) & 2**32 - 1,)),
                        Command(0x41, D | d | 1 << below(4))]
            case 11:
                return [self.random.choice((Command(0x63, D | d), Command(0x64, 0, (below(99),)),
                                            Command(0x65, use_b * (D | d) | small(A, 8, 0))))]
            case 12:
                return [Command(0x72, below(3) << 12 | below(3) | value[0], value[1])]
            case 13:
                return [Command(0x73, D | d | small(A, 8, 4) | below(3))]
            case 14:
                target = below(33) << 26 | below(32) << 20 | below(3) << 8 | below(3)
                source = D | d if use_a else small(A, 8, 8) | small(B, 4, 0)
                return [Command(0x74, source, (target,))]
            case 15:
                return [Command(0x70, small(D, 12, 12) | small(A, 8, 8)) if use_a
                        else self.structure(below(3))]
            case 16 | 17 if callable_below:
                arguments = sum(below(3) << 6 * i for i in range(5))
                return [Command(0x40, below(callable_below) << 8, (arguments,))]
            case 18 if in_loop and depth > 1:
                return [Command(0x52)]
            case 19 if below(8) == 0:
                slot = below(3)
                return [Command(0x03, slot), Command(0x02, slot, (below(1, 3000),))][:1 + below(9)]
            case 20 | 21:
                return [self.loop(depth, callable_below)]
            case 22 | 23:
                arms = [self.block(depth + 1, callable_below, in_loop) for _ in range(2)]
                return [Command(0x55, A | a | use_b * (B | b) | below(8), words(1), arms[0],
                                arms[1] if use_a else None)]
        return [Command(0x01)]

    def block(self, depth: int, callable_below: int, in_loop: bool = False) -> list[Command]:
        return [command for _ in range(self.below(6) if depth else 25)
                for command in self.command(depth, callable_below, in_loop)]

    def program(self) -> list[Command]:
        program = [Command(0x60, D | SMALL[i] << 12, (i,)) for i in range(3)]
        for i in range(3):
            program += [Command(0x02, i, (self.below(1, 20_000),)), Command(0x50, i << 8),
                        Command(0x64, 0, (64,)), self.structure(i),
                        Command(0x20, i << 11 | self.below(6) << 8 | self.below(32),
                                body=self.block(1, i))]
        # Some registers are left unseen in full, since the frontend treats those differently.
        ending = [Command(0x42, A | i << 8 | self.below(2, 4) << 12 | 1) for i in range(6)]
        return program + self.block(0, 3) + ending + [Command(0x44, 1 << 8 | i) for i in range(3)]


def encode(commands: list[Command], spec: Spec) -> Spec:
    for c in commands:
        if c.code == 0x43:
            spec.write_array(struct.pack(f"<{len(c.data)}I", *c.data))
            continue
        spec.command(c.code, c.fields, *c.data)
        encode(c.body, spec)
        if c.other is not None:
            spec.otherwise()
            encode(c.other, spec)
        if c.code in CLOSERS:
            spec.command(CLOSERS[c.code])
    return spec


class AgainstTheModel(unittest.TestCase):
    def test_random_specs(self) -> None:
        ended = 0
        for seed in range(SEEDS):
            program = Generator(seed).program()
            model, status = Model(program), "ok"
            try:
                model.run(program)
                ended += 1
            except Fault:
                status = "error"
            except TooLong:
                continue
            with self.subTest(seed=seed):
                self.compare(encode(program, Spec()), model, status)
        self.assertGreater(ended, SEEDS // 2)

    def compare(self, spec: Spec, model: Model, status: str) -> None:
        regions = sorted(model.regions.items())
        for tier in ("interp", "jit"):
            report = run(spec, "--json", "--tier", tier).report
            self.assertEqual(report["status"], status, report)
            self.assertEqual({int(slot): r["written"] for slot, r in report["regions"].items()},
                             {slot: region.written for slot, region in regions})
        if status == "ok":
            content = b"".join(region.content for _, region in regions)
            for flag in ("--tier=interp", "--hot-threshold=2"):
                self.assertTrue(run(spec, flag, "-o", "-").out[392:] == content, flag)


if __name__ == "__main__":
    unittest.main()

"""A plain executor of DSG commands, with none of the frontend's specialisation.

All tiers share the frontend, so only a second opinion like this can show its faults.
"""
from dataclasses import dataclass, field


@dataclass
class Command:
    """A block holds its commands; `other` is the ELSE arm."""

    code: int
    fields: int = 0
    data: tuple[int, ...] = ()
    body: list["Command"] = field(default_factory=list)
    other: list["Command"] | None = None

    def bits(self, high: int, low: int) -> int:
        return bits(self.fields, high, low)

    def immediate(self) -> int:
        return sum(word << 32 * i for i, word in enumerate(self.data[:2]))


@dataclass
class Region:
    content: bytearray
    pointer: int = 0
    written: int = 0

    def seek(self, pointer: int) -> None:
        require(0 <= pointer <= len(self.content))
        self.pointer = pointer
        self.written = max(self.written, pointer)

    def write(self, data: bytes, repeats: int = 1) -> None:
        start = self.pointer
        self.seek(start + len(data) * repeats)
        self.content[start:self.pointer] = data * repeats


@dataclass
class Structure:
    sizes: list[int] = field(default_factory=list)
    values: list[int] = field(default_factory=list)

    def get(self, index: int) -> int:
        require(index < len(self.values))
        return self.values[index]

    def set(self, index: int, value: int) -> None:
        require(index < len(self.values))
        self.values[index] = value % 256 ** self.sizes[index]


class Fault(Exception):
    pass


class Broke(Exception):
    pass


class TooLong(Exception):
    pass


def require(condition: object) -> None:
    if not condition:
        raise Fault


def bits(value: int, high: int, low: int) -> int:
    return value >> low & (2 << high - low) - 1


def signed(value: int) -> int:
    return (value + 2**31) % 2**32 - 2**31


class Model:
    def __init__(self, program: list[Command]) -> None:
        self.registers = [0] * 16
        self.regions: dict[int, Region] = {}
        self.focus = -1
        self.structures = [Structure() for _ in range(32)]
        self.calls: list[list[Structure]] = [[]]
        self.constructors = {c.bits(15, 11): c for c in program if c.code == 0x20}
        self.steps = 0

    def region(self) -> Region:
        require(self.focus in self.regions)
        return self.regions[self.focus]

    def slot(self, number: int) -> Structure:
        require(number < 32)
        return self.calls[-1][number] if number < len(self.calls[-1]) else self.structures[number]

    def structure(self, number: int) -> Structure:
        require(self.slot(number).sizes)
        return self.slot(number)

    def run(self, commands: list[Command]) -> None:
        self.steps += 1 + len(commands)
        if self.steps > 20_000:
            raise TooLong
        for command in commands:
            self.perform(command)

    def perform(self, c: Command) -> None:
        registers, data = self.registers, iter(c.data)
        d, a, low = c.bits(15, 12), c.bits(11, 8), c.bits(3, 0)

        def operand(place: int, otherwise: int | None = None) -> int:
            if c.bits(18 - place, 18 - place):
                return registers[c.bits(15 - 4 * place, 12 - 4 * place)] % 2**32
            return next(data) if otherwise is None else otherwise

        whole = registers[a] if c.bits(17, 17) else c.immediate()
        match c.code:
            case 0x02:
                require(low not in self.regions)
                self.regions[low] = Region(bytearray(-(-c.data[0] // 4) * 4))
            case 0x03:
                require(self.regions.pop(low, None))
            case 0x10:
                defined = self.slot(low)
                defined.sizes = [1 << element.bits(1, 0) for element in c.body]
                defined.values = [e.immediate() % 256**n for e, n in zip(c.body, defined.sizes)]
            case 0x40:
                self.construct(self.constructors[a], c.data[0])
            case 0x41:
                region = self.region()
                region.seek(region.pointer + low)
                registers[d] = int.from_bytes(region.content[:region.pointer][-low:], "little")
            case 0x42:
                size = 1 << c.bits(13, 12)
                self.region().write(whole.to_bytes(8, "little")[:size], operand(2, c.bits(7, 0)))
            case 0x43:
                self.region().write(b"".join(word.to_bytes(4, "little") for word in c.data))
            case 0x44:
                source = self.structure(low)
                packed = (v.to_bytes(n, "little") for v, n in zip(source.values, source.sizes))
                self.region().write(b"".join(packed), operand(1, a))
            case 0x50:
                require(operand(1, a) in self.regions)
                self.focus = operand(1, a)
            case 0x51:
                self.loop(c, *(signed(operand(place)) for place in range(3)))
            case 0x52:
                raise Broke
            case 0x55:
                x, y = signed(operand(1)), signed(operand(2)) if low < 6 else 0
                holds = (x == y, x != y, x <= y, x < y, x >= y, x > y, x == 0, x != 0)[low]
                self.run(c.body if holds else c.other or [])
            case 0x60:
                registers[d] = whole
            case 0x63:
                registers[d] = self.region().pointer
            case 0x64:
                region = self.region()
                region.seek(region.pointer + signed(operand(1)) if low & 1 else operand(1))
            case 0x65:
                region, exponent = self.region(), operand(1, low)
                require(exponent < 32)
                region.write(b"\0", -region.pointer % 2**exponent)
                if c.bits(18, 18):
                    registers[d] = region.pointer
            case 0x67:
                x, y = operand(1), operand(2)
                result = (x + y, x - y, x * y)[low] % 2**32
                registers[d] = signed(result) % 2**64 if c.bits(19, 19) else result
            case 0x68:
                x, y = operand(1), operand(2) if low < 5 else 0
                registers[d] = (x << min(y, 32), x >> y, x | y, x & y, x ^ y, ~x)[low] % 2**32
            case 0x70:
                source, target = self.structure(operand(1, a)), self.slot(operand(0, d))
                target.sizes, target.values = source.sizes[:], source.values[:]
            case 0x72:
                self.structure(d).set(c.bits(7, 0), whole)
            case 0x73:
                registers[d] = self.structure(low).get(operand(1, c.bits(11, 4)))
            case 0x74:
                value = (operand(0) if c.bits(18, 18)
                         else self.structure(operand(1, a)).get(operand(2, c.bits(7, 0))))
                word = c.data[0]
                target, index = self.structure(bits(word, 11, 8)), bits(word, 7, 0)
                lowest = bits(word, 24, 20)
                mask = (2**bits(word, 31, 26) - 1) << lowest
                target.set(index, target.get(index) & ~mask | value << lowest & mask)

    def loop(self, c: Command, counter: int, end: int, step: int) -> None:
        if counter >= end:
            return
        require(step >= 0)
        self.registers[c.bits(3, 0)] = counter % 2**64
        try:
            while counter < end:
                self.run(c.body)
                counter = signed(self.registers[c.bits(3, 0)]) + step
                self.registers[c.bits(3, 0)] = counter % 2**64
        except Broke:
            pass

    def construct(self, definition: Command, numbers: int) -> None:
        require(len(self.calls) <= 64)
        given = [self.structure(numbers >> 6 * i & 31) for i in range(definition.bits(10, 8))]
        self.calls.append([Structure(s.sizes[:], s.values[:]) if definition.bits(i, i) else s
                           for i, s in enumerate(given)])
        self.run(definition.body)
        self.calls.pop()

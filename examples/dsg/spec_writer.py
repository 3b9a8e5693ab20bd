"""Writes DSG commands, for those who do not have SpiNNaker's generator at hand."""
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Register:
    number: int


Value = Register | int

OPERATORS = {"+": (0x67, 0), "-": (0x67, 1), "*": (0x67, 2), "<<": (0x68, 0), ">>": (0x68, 1),
             "|": (0x68, 2), "&": (0x68, 3), "^": (0x68, 4)}
CONDITIONS = ("==", "!=", "<=", "<", ">=", ">")
UINT8, UINT16, UINT32, UINT64, S1615 = 0, 1, 2, 3, 0x0C


class Spec:
    def __init__(self) -> None:
        self.content = bytearray()

    def command(self, code: int, fields: int = 0, *data: int) -> None:
        words = [len(data) << 28 | code << 20 | fields, *(word & 0xFFFFFFFF for word in data)]
        self.content += struct.pack(f"<{len(words)}I", *words)

    def with_operands(self, code: int, fields: int, *operands: Value | None) -> None:
        """The operands go in the three register fields, or else in data words."""
        for place, operand in enumerate(operands):
            if isinstance(operand, Register):
                fields |= 1 << (18 - place) | operand.number << (12 - 4 * place)
        self.command(code, fields, *(operand for operand in operands if isinstance(operand, int)))

    def finish(self) -> bytes:
        return bytes(self.content) + struct.pack("<2I", 0x0FF00000, 0xFFFFFFFF)

    def reserve(self, region: int, size: int, unfilled: bool = False) -> None:
        self.command(0x02, unfilled << 7 | region, size)

    def focus(self, region: int) -> None:
        self.command(0x50, region << 8)

    def write(self, value: Value, size: int = 4, repeats: int = 1) -> None:
        fields = (size.bit_length() - 1) << 12 | repeats
        if size == 8 and isinstance(value, int):
            self.command(0x42, fields, value, value >> 32)
        else:
            self.with_operands(0x42, fields, None, value)

    def write_array(self, payload: bytes) -> None:
        payload += bytes(-len(payload) % 4)
        self.command(0x43, 4, len(payload) // 4)
        self.content += payload

    def read(self, target: Register, size: int = 4) -> None:
        self.with_operands(0x41, size, target)

    def get_pointer(self, target: Register) -> None:
        self.with_operands(0x63, 0, target)

    def set_pointer(self, offset: Value, relative: bool = False) -> None:
        self.with_operands(0x64, relative, None, offset)

    def move(self, target: Register, value: Value) -> None:
        self.with_operands(0x60, 0, target, value)

    def compute(self, target: Register, left: Value, operator: str, right: Value) -> None:
        self.with_operands(*OPERATORS[operator], target, left, right)

    @contextmanager
    def loop(self, counter: Register, start: Value, end: Value, step: Value = 1) -> Iterator[None]:
        self.with_operands(0x51, counter.number, start, end, step)
        yield
        self.command(0x53)

    def break_loop(self) -> None:
        self.command(0x52)

    @contextmanager
    def when(self, left: Register, condition: str, right: Value) -> Iterator[None]:
        self.with_operands(0x55, CONDITIONS.index(condition), None, left, right)
        yield
        self.command(0x57)

    def otherwise(self) -> None:
        self.command(0x56)

    def structure(self, number: int, *elements: tuple[int, int]) -> None:
        """Each element is a type and a first value."""
        self.command(0x10, number)
        for data_type, value in elements:
            self.command(0x11, data_type, *([value, value >> 32] if value >> 32 > 0 else [value]))
        self.command(0x12)

    def set_element(self, structure: int, index: int, value: Value) -> None:
        self.with_operands(0x72, structure << 12 | index, None, value)

    def get_element(self, target: Register, structure: int, index: int) -> None:
        self.with_operands(0x73, index << 4 | structure, target)

    def write_structure(self, structure: int, repeats: int = 1) -> None:
        self.command(0x44, repeats << 8 | structure)

    @contextmanager
    def constructor(self, number: int, arguments: int = 0, read_only: int = 0) -> Iterator[None]:
        self.command(0x20, number << 11 | arguments << 8 | read_only)
        yield
        self.command(0x25)

    def construct(self, number: int, *structures: int) -> None:
        self.command(0x40, number << 8, sum(each << 6 * i for i, each in enumerate(structures)))

    def uniform(self, number: int, seed: int, lowest: int, highest: int) -> None:
        """Declares a generator and a distribution, both `number`, by way of structure 31."""
        self.command(0x05, number << 12, seed)
        self.structure(31, (UINT32, 0), (UINT32, number), (S1615, lowest), (S1615, highest))
        self.command(0x06, number << 8 | 31)

    def draw(self, target: Register, distribution: int) -> None:
        self.with_operands(0x07, distribution, target)

    def print_text(self, text: bytes) -> None:
        padded = text + bytes(-len(text) % 4)
        self.command(0x81, len(text) - 1, *struct.unpack(f"<{len(padded) // 4}I", padded))

    def print_value(self, value: Value) -> None:
        self.with_operands(0x80, UINT32, None, value)

"""Writes PCF2 programs from Python, word by word. A word is a list of wires, lowest bit first."""
from collections.abc import Iterator
from contextlib import contextmanager

Word = list[int]

XOR, XNOR, AND, OR = "0110", "1001", "0001", "0111"
WORD_BITS = 32


class Writer:
    """One function, `main`. Every result gets new wires; `assign` is what changes a variable."""

    def __init__(self) -> None:
        self._lines = ['(LABEL :STR "pcfentry" )', "(INITBASE :BASE 1 )", '(LABEL :STR "main" )']
        self._wires = 1
        self._labels = 0
        self.zero = self.number(0)

    def text(self) -> str:
        return "\n".join([*self._lines, f"(RET :VALUE {self._wires} )", ""])

    def _emit(self, name: str, **fields: object) -> None:
        spelled = [f":{key.upper().replace('_', '-')} {value}" for key, value in fields.items()]
        self._lines.append(f"({name} {' '.join(spelled)} )")

    def wires(self, count: int) -> Word:
        self._wires += count
        return list(range(self._wires - count, self._wires))

    # Known numbers, a wire each

    def number(self, value: int) -> int:
        [wire] = self.wires(1)
        self._emit("CONST", dest=wire, op1=value)
        return wire

    def _arithmetic(self, name: str, a: int, b: int) -> int:
        [wire] = self.wires(1)
        self._emit(name, dest=wire, op1=a, op2=b)
        return wire

    def _pointer(self, array: Word, index: Word, width: int) -> int:
        start = self.number(array[0])
        self._emit("MKPTR", dest=start)
        [offset] = self.wires(1)
        self._emit("JOIN", dest=offset, op1=spell(index))
        return self._arithmetic("ADD", start, self._arithmetic("MUL", offset, self.number(width)))

    # Words

    def constant(self, value: int, width: int = WORD_BITS) -> Word:
        source, word = self.number(value), self.wires(width)
        self._emit("BITS", dest=spell(word), op1=source)
        return word

    def widened(self, word: Word, width: int = WORD_BITS) -> Word:
        return (word + [self.zero] * width)[:width]

    def assign(self, variable: Word, value: Word) -> None:
        assert len(variable) == len(value) and not set(variable) & set(value)
        if value == list(range(value[0], value[0] + len(value))):
            self._emit("COPY", dest=variable[0], op1=value[0], op2=len(value))
            return
        for to, source in zip(variable, value):
            self._emit("COPY", dest=to, op1=source, op2=1)

    def copy_of(self, value: Word) -> Word:
        word = self.wires(len(value))
        self.assign(word, value)
        return word

    def load(self, array: Word, index: Word, width: int = WORD_BITS) -> Word:
        """An element of an array. The index must not depend on an input."""
        pointer, word = self._pointer(array, index, width), self.wires(width)
        self._emit("COPY-INDIR", dest=word[0], op1=pointer, op2=width)
        return word

    def store(self, array: Word, index: Word, value: Word) -> None:
        pointer, word = self._pointer(array, index, len(value)), self.copy_of(value)
        self._emit("INDIR-COPY", dest=pointer, op1=word[0], op2=len(word))

    def input(self, party: str, bit_offset: Word) -> Word:
        self.copy_of(self.widened(bit_offset))
        word = self.wires(WORD_BITS)
        self._emit("CALL", newbase=word[0], fname=f'"{party}"')
        return word

    def output(self, party: str, value: Word) -> None:
        word = self.copy_of(self.widened(value))
        self._emit("CALL", newbase=word[-1] + 1, fname=f'"output_{party}"')

    # Circuits

    def gate(self, table: str, a: int, b: int, into: int | None = None) -> int:
        wire = self.wires(1)[0] if into is None else into
        self._emit("GATE", dest=wire, op1=a, op2=b, truth_table=f"#*{table}")
        return wire

    def _ripple(self, a: Word, b: Word, differs: str) -> tuple[Word, int]:
        result, (first, second) = self.wires(len(a)), self.wires(2)
        carry = self.number(0)
        for x, y, out in zip(a, b, result, strict=True):
            self.gate(XOR, y, carry, first)
            self.gate(XOR, x, first, out)
            self.gate(differs, x, carry, second)
            self.gate(XOR, carry, self.gate(AND, first, second, first), carry)
        return result, carry

    def add(self, a: Word, b: Word) -> Word:
        return self._ripple(a, b, XOR)[0]

    def subtract(self, a: Word, b: Word) -> tuple[Word, int]:
        """The difference, and whether a is less than b."""
        return self._ripple(a, b, XNOR)

    def less(self, a: Word, b: Word) -> int:
        return self.subtract(a, b)[1]

    def equal(self, a: Word, b: Word) -> int:
        same, [alike] = self.number(1), self.wires(1)
        for x, y in zip(a, b, strict=True):
            self.gate(AND, same, self.gate(XNOR, x, y, alike), same)
        return same

    def choose(self, choice: int, if_set: Word, if_clear: Word) -> Word:
        result, [change] = self.wires(len(if_set)), self.wires(1)
        for x, y, out in zip(if_set, if_clear, result, strict=True):
            self.gate(AND, self.gate(XOR, x, y, change), choice, change)
            self.gate(XOR, change, y, out)
        return result

    def masked(self, keep: int, word: Word) -> Word:
        return [self.gate(AND, keep, wire) for wire in word]

    def minimum(self, a: Word, b: Word) -> Word:
        return self.choose(self.less(a, b), a, b)

    def incremented(self, word: Word) -> Word:
        return self.add(word, self.constant(1, len(word)))

    @contextmanager
    def count_to(self, end: Word) -> Iterator[Word]:
        """Repeats its body for 0, 1, ... below `end`, which must be known and at least 1."""
        counter = self.constant(0, len(end))
        self._labels += 1
        label = f'"${self._labels}"'
        self._emit("LABEL", str=label)
        yield counter
        self.assign(counter, self.incremented(counter))
        self._emit("BRANCH", cnd=self.less(counter, end), targ=label)


def spell(word: Word) -> str:
    return f"({' '.join(map(str, word))})"

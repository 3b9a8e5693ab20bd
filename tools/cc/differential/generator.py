"""Makes random C programs that mix secret and public control flow.

Every program is a valid circuit and has no undefined behaviour in a native build with -fwrapv. So
expressions have no effects, divisors and indices are guarded, and *public* variables are set only
from each other and where no secret condition has been met since their declaration.
"""
import random
from dataclasses import dataclass, field, replace
from typing import Callable

INPUT_BITS = 256
TYPES = ["uint8_t", "int8_t", "uint16_t", "int16_t", "uint32_t", "int32_t", "uint32_t", "int32_t",
         "uint64_t", "int64_t", "bool"]
CONSTANTS = ["0", "1", "2", "3", "5", "7", "10", "31", "255", "(-1)", "(-128)", "0x8000", "1000003",
             "0x80000000u", "0xffffffffu", "0x5555aaaa", "0x100000001ull", "INT64_MIN"]
COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]


@dataclass(frozen=True)
class Array:
    name: str  # with {} where the index goes
    element: str
    length: int
    is_plain: bool = False  # its elements are adjacent, so a pointer may walk them
    is_constant: bool = False


@dataclass(frozen=True)
class Function:
    name: str
    pointee: str  # it takes (public depth, value, Record, pointer to four of these)


@dataclass(frozen=True)
class Scope:
    variables: list[str] = field(default_factory=list)
    publics: list[str] = field(default_factory=list)
    settable_publics: list[str] = field(default_factory=list)
    arrays: list[Array] = field(default_factory=list)
    records: list[str] = field(default_factory=list)
    jumps: tuple[str, ...] = ()  # statements that may leave from here
    may_output: bool = False
    depth: int = 0

    def nested(self) -> "Scope":
        return replace(self, variables=[*self.variables], publics=[*self.publics],
                       settable_publics=[*self.settable_publics], arrays=[*self.arrays],
                       records=[*self.records], depth=self.depth + 1)

    def under_secret(self) -> "Scope":
        return replace(self.nested(), settable_publics=[], may_output=False)


class Generator:
    """Writes the program `void pSEED(void)`. Its names all start so, to share a file."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.prefix = f"p{seed}"
        self.count = 0
        self.functions: list[Function] = []
        self.record = f"{self.prefix}_Record"
        self.types = self.random.sample(TYPES, 3)
        self.member_type = self.type()
        # Each program favours a few kinds of statement, so that they meet often.
        kinds: list[Callable[[Scope], str]] = [
            self.declare, self.declare_public, self.declare_array, self.declare_pointer,
            self.branch, self.branch, self.loop, self.loop, self.switch, self.jump, self.jump,
            self.call, self.copy, self.checked_access, self.skip, self.output]
        self.kinds = [self.assign] * 3 + self.random.choices(kinds, k=9)

    def name(self, stem: str) -> str:
        self.count += 1
        return f"{self.prefix}_{stem}{self.count}"

    def chance(self, percent: int) -> bool:
        return self.random.randrange(100) < percent

    def type(self) -> str:
        return self.random.choice(self.types)

    def index(self, scope: Scope, length: int, depth: int) -> str:
        if self.chance(25):
            return str(self.random.randrange(length))
        value = self.expression(scope, depth, public=self.chance(50))
        if length & (length - 1) == 0:
            return f"{value} & {length - 1}"
        return f"(uint8_t){value} % {length}"

    def place(self, scope: Scope, depth: int = 1, to_write: bool = True) -> str:
        if depth < 0 or self.chance(65):
            return self.random.choice(scope.variables)
        array = self.random.choice([a for a in scope.arrays if not (to_write and a.is_constant)])
        return array.name.format(self.index(scope, array.length, depth - 1))

    def leaf(self, scope: Scope, depth: int, public: bool) -> str:
        if public or self.chance(20):
            return self.random.choice(scope.publics if self.chance(70) else CONSTANTS)
        if self.chance(15):
            offset = self.expression(scope, 0, public=True)
            return f"{self.random.choice(['alice', 'bob'])}((uint8_t){offset})"
        return self.place(scope, depth, to_write=False)

    def expression(self, scope: Scope, depth: int = 2, public: bool = False) -> str:
        if depth <= 0 or self.chance(20):
            return self.leaf(scope, depth, public)
        a, b = (self.expression(scope, depth - 1, public) for _ in range(2))
        roll = self.random.randrange(100)
        if roll < 42:
            return f"({a} {self.random.choice('++--&|^')} {b})"
        if roll < 46:
            return f"({a} * {b})"
        if roll < 50:
            cast, operator = f"({self.type()})", self.random.choice("/%")
            divisor = self.name("d")
            return (f"({{ int64_t {divisor} = {cast}{b}; {divisor} == 0 || {divisor} == -1 ? 1 : "
                    f"{cast}{a} {operator} {cast}{divisor}; }})")
        if roll < 62:
            wide = self.chance(25)
            cast = self.random.choice(["int64_t", "uint64_t"] if wide else ["int32_t", "uint32_t"])
            count = self.random.choice([b, str(self.random.randrange(64))])
            direction = self.random.choice(["<<", ">>"])
            return f"(({cast}){a} {direction} ({count} & {63 if wide else 31}))"
        if roll < 72:
            return f"({a} {self.random.choice([*COMPARISONS, '&&', '||'])} {b})"
        if roll < 80:
            return f"({self.condition(scope, depth - 1, public)} ? {a} : {b})"
        if roll < 83:
            builtin = self.random.choice(["popcount", "bswap32", "ctz", "clzll"])
            return f"__builtin_{builtin}({a} | 0x100)"
        if roll < 90:
            return f"({self.random.choice('-~!')}{a})"
        return f"(({self.type()}){a})"

    def condition(self, scope: Scope, depth: int = 1, public: bool = False) -> str:
        if depth > 0 and self.chance(25):
            a, b = (self.condition(scope, depth - 1, public or self.chance(40)) for _ in range(2))
            return f"({a} {self.random.choice(['&&', '||'])} {b})"
        a, b = (self.expression(scope, depth, public) for _ in range(2))
        if self.chance(40):
            return f"({a} & {self.random.choice([1, 2, 3])})"
        return f"({a} {self.random.choice(COMPARISONS)} {b})"

    def statements(self, scope: Scope, most: int = 3) -> str:
        count = self.random.randint(1, most)
        kinds = self.kinds if scope.depth < 4 else [self.assign, self.jump]
        return "".join(self.random.choice(kinds)(scope) for _ in range(count))

    def block(self, scope: Scope) -> str:
        return f"{{\n{self.statements(scope)}}}\n"

    def assign(self, scope: Scope) -> str:
        if scope.settable_publics and self.chance(25):
            target = self.random.choice(scope.settable_publics)
            return f"{target} += {self.expression(scope, public=True)};\n"
        operator = self.random.choice(["=", "=", "+=", "^=", "-="])
        return f"{self.place(scope)} {operator} {self.expression(scope)};\n"

    def declare(self, scope: Scope) -> str:
        name, value = self.name("v"), self.expression(scope, public=self.chance(30))
        scope.variables.append(name)
        return f"{self.type()} {name} = {value};\n"

    def declare_public(self, scope: Scope) -> str:
        """Half of them share a struct with a secret, in memory."""
        name, value = self.name("n"), self.expression(scope, public=True)
        text = f"{self.type()} {name} = {value};\n"
        if self.chance(50):
            text = (f"struct {{ {self.type()} open, hidden[2]; }} {name} = "
                    f"{{{value}, {{{self.expression(scope)}}}}};\n")
            scope.arrays.append(Array(f"{name}.hidden[{{}}]", "", 2))
            name += ".open"
        scope.publics.append(name)
        scope.settable_publics.append(name)
        return text

    def declare_array(self, scope: Scope) -> str:
        name, element, length = self.name("a"), self.type(), self.random.choice([2, 3, 4, 5, 8, 20])
        values = ", ".join(self.expression(scope, 1) for _ in range(2))
        scope.arrays.append(Array(f"{name}[{{}}]", element, length, is_plain=True))
        return f"{element} {name}[{length}] = {{{values}}};\n"

    def pointer(self, scope: Scope, element: str, length: int) -> str:
        array = self.random.choice([a for a in scope.arrays
                                    if a.is_plain and a.element == element and a.length >= length])
        return "&" + array.name.format(self.index(scope, array.length - length + 1, 1))

    def declare_pointer(self, scope: Scope) -> str:
        name, element = self.name("q"), self.type()
        text = f"{element}* {name} = {self.pointer(scope, element, 2)};\n"
        if self.chance(50):
            condition = self.condition(scope, public=self.chance(30))
            text += f"if {condition} {name} = {self.pointer(scope, element, 2)};\n"
        scope.arrays.append(Array(f"{name}[{{}}]", element, 2, is_plain=True))
        return text

    def branch(self, scope: Scope) -> str:
        public = self.chance(35)
        arm = scope.nested if public else scope.under_secret
        text = f"if {self.condition(scope, public=public)} {self.block(arm())}"
        return text + (f"else {self.block(arm())}" if self.chance(50) else "")

    def loop(self, scope: Scope) -> str:
        """A loop that a secret may leave is all under a secret condition."""
        counter, bound = self.name("i"), str(self.random.randint(1, 5))
        if self.chance(30):
            bound = f"({self.expression(scope, 0, public=True)} & 3)"
        test, is_secret = f"{counter} < {bound}", self.chance(60)
        if is_secret:
            body = scope.under_secret()
            body = replace(body, jumps=(*body.jumps, "break", "continue"))
            if self.chance(40):
                test += f" && {self.condition(scope)}"
        else:
            body = replace(scope.nested(), jumps=())
        body.publics.append(counter)
        block = self.block(body)
        counter_type = self.random.choice(["int", "unsigned", "size_t", "uint8_t"])
        declaration = f"{counter_type} {counter} = 0"
        if self.chance(25):
            return f"{{ {declaration}; do {block} while ({counter}++, {test}); }}\n"
        if self.chance(25):
            return (f"{{ {declaration}; while ({test}) {{ {counter}++; {block} }}\n"
                    f"{self.place(scope)} += {counter}; }}\n")
        return f"for ({declaration}; {test}; {counter}++) {block}"

    def switch(self, scope: Scope) -> str:
        public = self.chance(30)
        labels = [f"case {number}" for number in range(5)] + ["default"]
        text = f"switch ({self.expression(scope, 1, public)} & 7) {{\n"
        for label in self.random.sample(labels, self.random.randint(1, 4)):
            arm = scope.under_secret()
            text += f"{label}: {self.block(replace(arm, jumps=(*arm.jumps, 'break')))}"
            text += "break;\n" if self.chance(70) else ""
        return text + "}\n"

    def jump(self, scope: Scope) -> str:
        if not scope.jumps:
            return self.assign(scope)
        jump = self.random.choice(scope.jumps)
        if jump == "return":
            jump += " " + self.expression(scope)
        before = self.assign(scope.under_secret()) if self.chance(50) else ""
        return f"if {self.condition(scope, public=self.chance(20))} {{ {before}{jump}; }}\n"

    def skip(self, scope: Scope) -> str:
        label, inner = self.name("label"), scope.under_secret()
        return f"{self.block(replace(inner, jumps=(*inner.jumps, f'goto {label}')))}{label}:;\n"

    def checked_access(self, scope: Scope) -> str:
        """The index may be out of range in the arm that is not taken."""
        array = self.random.choice([a for a in scope.arrays if not a.is_constant])
        index, guard = self.name("k"), self.name("g")
        element, other = array.name.format(index), self.random.choice(scope.variables)
        access = f"{element} += {other}" if self.chance(50) else f"{other} ^= {element}"
        value = self.expression(scope, 1, public=self.chance(50))
        return (f"{{ int {index} = (int8_t){value} >> {self.random.choice([0, 3, 5])};\n"
                f"unsigned {guard} = {index} + (alice(0) & 1) * 1000;\n"
                f"if ({guard} < {array.length}) {access}; }}\n")

    def copy(self, scope: Scope) -> str:
        to, source = (self.random.choice(scope.records).format(self.index(scope, 3, 1))
                      for _ in range(2))
        return f"{to} = {source};\n"

    def call(self, scope: Scope, depth: str = "") -> str:
        if not self.functions:
            return self.assign(scope)
        callee = self.functions[-1] if depth else self.random.choice(self.functions)
        name = callee.name
        if not depth and self.chance(20):
            other = self.random.choice([f for f in self.functions if f.pointee == callee.pointee])
            name = f"({self.condition(scope, public=self.chance(50))} ? {name} : {other.name})"
        record = self.random.choice(scope.records).format(self.index(scope, 3, 1))
        result = self.name("r")
        return (f"{{ int64_t {result} = {name}({depth or self.random.randrange(3)}, "
                f"{self.expression(scope)}, {record}, {self.pointer(scope, callee.pointee, 4)});\n"
                f"{self.place(scope)} += {result}; }}\n")

    def output(self, scope: Scope) -> str:
        if not scope.may_output:
            return self.assign(scope)
        return f"output_{self.random.choice(['alice', 'bob'])}({self.expression(scope)});\n"

    def function(self, outer: Scope) -> str:
        function = Function(self.name("f"), self.type())
        scope = replace(outer.under_secret(), jumps=("return",), depth=2)
        scope.variables.extend(["value", "record.tag"])
        scope.publics.append("depth")
        scope.arrays.extend([Array("items[{}]", function.pointee, 4, is_plain=True),
                             Array("record.parts[{}]", self.member_type, 3, is_plain=True)])
        scope.records.append("record")
        body = self.statements(scope, 4)
        self.functions.append(function)
        if self.chance(30):
            guard = f" && {self.condition(scope)}" if self.chance(50) else ""
            body += f"if (depth > 0{guard}) {self.call(scope, 'depth - 1')}"
        return (f"static int64_t {function.name}(int depth, int32_t value, {self.record} record, "
                f"{function.pointee}* items) {{\n{body}return {self.expression(scope)};\n}}\n")

    def globals(self, scope: Scope) -> str:
        records, grid, table = self.name("s"), self.name("m"), self.name("t")
        entries = ", ".join(f"({self.member_type}){self.random.choice(CONSTANTS)}"
                            for _ in range(6))
        members = f"{self.type()} tag; {self.member_type} parts[3];"
        text = (f"typedef struct {{ {members} }} {self.record};\n"
                f"static {self.record} {records}[3];\n"
                f"static {self.member_type} {grid}[3][4];\n"
                f"static const {self.member_type} {table}[6] = {{{entries}}};\n")
        scope.records.append(f"{records}[{{}}]")
        scope.arrays.extend([
            Array(f"{records}[{{}}].tag", "", 3),
            Array(f"{records}[bob(8) & 1].parts[{{}}]", self.member_type, 3, is_plain=True),
            Array(f"{grid}[(alice(8) & 1) + 1][{{}}]", self.member_type, 4, is_plain=True),
            Array(f"{grid}[{{}}][2]", "", 3),
            Array(f"{table}[{{}}]", "", 6, is_constant=True)])
        scope.variables.extend([f"{records}[1].parts[1]", f"{grid}[1][2]"])
        for element in self.types:
            name, length = self.name("g"), self.random.randint(4, 9)
            text += f"static {element} {name}[{length}] = {{1, 0, 1}};\n"
            scope.arrays.append(Array(f"{name}[{{}}]", element, length, is_plain=True))
        return text

    def program(self) -> str:
        scope = Scope(publics=["4", "9"], may_output=True)
        text = self.globals(scope)
        text += "".join(self.function(scope) for _ in range(self.random.randrange(3)))
        text += f"void {self.prefix}(void) {{\n"
        for offset, party in enumerate(["alice", "bob", "alice"]):
            scope.variables.append(self.name("v"))
            text += f"{self.type()} {scope.variables[-1]} = {party}_u64({offset * 64});\n"
        text += self.declare_public(scope) + self.statements(scope, 6) + self.statements(scope, 3)
        for variable in scope.variables:
            text += f"output_alice_u64({variable});\n"
        for array in scope.arrays:
            if not array.is_constant:
                text += (f"for (int i = 0; i < {array.length}; i++) "
                         f"output_bob_u64({array.name.format('i')});\n")
        return text + "}\n"


def source_of(seeds: range) -> str:
    """One file that runs the programs of these seeds in turn."""
    programs = "\n".join(Generator(seed).program() for seed in seeds)
    calls = "".join(f"  p{seed}();\n" for seed in seeds)
    return f"#include <pcf.h>\n\n{programs}\nint main(void) {{\n{calls}}}\n"

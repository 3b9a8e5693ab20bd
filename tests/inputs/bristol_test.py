"""Bristol as other tools write it, and as quintet writes it back."""
import random
import resource
import unittest

from harness import EMULATOR, SANITIZED, quintet
from workspace import InWorkspace

OPERATIONS = {"XOR": 0b0110, "AND": 0b1000, "OR": 0b1110, "LOR": 0b1110, "INV": 0b0101}
AND = "1 3\n2 1 1\n1 1\n2 1 0 1 2 AND\n"


def random_gates(seed: int, wires: int, count: int) -> tuple[list[str], int, int]:
    """Gates on two inputs of 8 bits, with those inputs and the last 8 wires' value."""
    rng = random.Random(seed)
    inputs = rng.getrandbits(16)
    bits = {wire: inputs >> wire & 1 for wire in range(16)}
    lines = []
    # Wires of every length are written, and some more than once.
    for target in [*(rng.randrange(min(wires, 10 ** rng.randint(1, 9))) for _ in range(count)),
                   *range(wires - 8, wires)]:
        name = rng.choice([*OPERATIONS])
        a, b = rng.choices([*bits], k=2)
        lines.append(f"1 1 {a} {target} INV" if name == "INV" else f"2 1 {a} {b} {target} {name}")
        bits[target] = OPERATIONS[name] >> bits[a] + 2 * bits[b] & 1
    return lines, inputs, sum(bits[wires - 8 + bit] << bit for bit in range(8))


class Reading(InWorkspace):
    def test_or_costs_one_and(self) -> None:
        self.assertEqual(self.report("or_pair.bristol", "--alice=1")["values"], ["1"])
        exported = self.quintet("export", "or_pair.bristol", "-o", "out", "--json").report
        self.assertEqual(exported["stats"]["and_gates"], 1)

    def test_comments_hide_nothing(self) -> None:
        self.assertEqual(self.report("comment_head.txt", "--alice=1")["values"], ["1"])
        for comment in (" # 3 gates; GOTO 2.5", "// 1 2", "#", "\n\n  // a/b #\n"):
            name = self.write("c.txt", (comment + "\n" + AND.replace("\n", comment + "\n")))
            self.assertEqual(self.report(name, "--alice=1", "--bob=1")["values"], ["1"])

    def test_motions_header_for_one_party(self) -> None:
        name = self.write("c.txt", "1 3\n2 1\n\n2 1 0 1 2 AND\n")
        self.assertEqual(self.report(name, "--alice=3")["values"], ["1"])

    def test_every_spelling_gives_the_same_program(self) -> None:
        """A trailing space takes a line off the fast path, and many wires take all off it."""
        for seed, wires in enumerate((40, 3000, 200_000, 16_000_000)):
            lines, inputs, output = random_gates(seed, wires, 300)
            header = f"#{' ' * min(wires, 200_000)}\n{len(lines)} {wires}\n2 8 8\n1 8\n"
            usual = self.write("usual.txt", header + "".join(f"{line}\n" for line in lines))
            spaced = self.write("spaced.txt", header + "".join(f"{line} \n" for line in lines))
            report = self.report(usual, f"--alice={inputs % 256:x}", f"--bob={inputs >> 8:x}")
            self.assertEqual(report["values"], [f"{output:02x}"])
            self.assertEqual(self.quintet("disasm", usual).out, self.quintet("disasm", spaced).out)

    def test_a_fault_among_usual_gates_has_its_line(self) -> None:
        good = "2 1 0 1 2 XOR\n" * 20
        for bad, says in (("2 1 0 3 2 AND", "wire 3 is read before"), ("1 1 0 4 INV", "no wire 4"),
                          ("2 1 0 1 2 INV", "for this INV"), ("1 1 0 2 AND", "for this AND"),
                          ("2 1 0 1x 2 OR", "found '1x'"), ("2 1 0 1 2 XORS", "found 'XORS'"),
                          ("2 1 0  1 XOR", "that many wires"), ("2 1 0 1 2 MUL", "arithmetic")):
            name = self.write("c.bristol", f"42 4\n2 1 1\n1 1\n{good}{bad}\n{good}1 1 2 3 INV\n")
            error = self.quintet("check", name, "--json").report["error"]
            self.assertEqual(error["line"], 24)
            self.assertIn(says, error["message"])

    def test_a_run_stops_at_the_line_of_its_gate(self) -> None:
        gates = "2 1 0 1 2 XOR\n" * 10
        name = self.write("c.txt", f"21 4\n2 1 1\n1 1\n{gates}\n4 2 0 0 1 1 2 3 MAND\n{gates}")
        for fuel, line in ((1, 2), (2, 4), (11, 13), (12, 15), (13, 15), (14, 16),
                           (23, 25), (24, 3)):
            self.refuses(3, f"c.txt:{line}: out of fuel", "run", name, "--fuel", fuel)

    def test_relatives_are_named(self) -> None:
        for text, says in (("1 3\n2 1 1\n1 1\n\n2 1 0 1 2 AAdd\n", "arithmetic Bristol"),
                           ("1 3\n1 1 1\n\n2 1 0 1 2 MUL\n", "arithmetic Bristol"),
                           ("#Statistics:\n\nS 0 1\nC 2 3\n0 -2\n1 -3\nX 0 2 4\nO 4\n", "ABY"),
                           ("1 9\n2 4 4\n1 1\n8 1 [0:7:1] 8 and.txt\n", "JIGG macro")):
            self.refuses(1, says, "run", self.write("c.txt", text))

    @unittest.skipIf(EMULATOR or SANITIZED, "these need address space of their own")
    def test_a_header_costs_no_memory(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_DATA, (100 << 20, 100 << 20))

        wide = 1 << 28
        for text in (f"0 {wide}\n1 {wide}\n1 {wide}\n",
                     f"1 {wide}\n1 1\n1 1\n1 1 0 {wide - 1} INV"):
            result = quintet("check", "-", "--format=bristol", "--max-wires", wide,
                             stdin=text.encode(), preexec_fn=limit)
            self.assertEqual(result.code, 0, result)

    def test_a_header_far_wider_than_its_file_still_runs(self) -> None:
        name = self.write("c.txt", "1 200001\n1 200000\n1 1\n2 1 0 199999 200000 AND\n")
        self.write("in.txt", f"{1 << 199999 | 1:x}\n0\n1\n0\n")
        runs = self.report(name, "--inputs=in.txt")["runs"]
        self.assertEqual([run["values"] for run in runs], [["1"], ["0"]])


class Export(InWorkspace):
    def test_the_header_is_kept(self) -> None:
        for name, header, bob in (("in_three.bristol", ["3 4 4 4", "1 4"], "2,4"),
                                  ("out_two.bristol", ["2 8 8", "2 8 8"], "3c")):
            text = self.quintet("export", name, "-o", "-").text
            self.assertEqual(text.splitlines()[1:3], header)
            before, after = (self.report(each, "--alice=9", "--bob", bob)["values"]
                             for each in (name, self.write("out.txt", text)))
            self.assertEqual(before, after)


if __name__ == "__main__":
    unittest.main()

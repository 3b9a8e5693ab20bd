"""The commands garble, evaluate, export and bench, as a user runs them. Only loopback is used."""
import socket
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, quintet
from parties import Garbler, play

MILLIONAIRES = ROOT / "examples/pcf2/millionaires.pcf2"
YES, NO = ["00000001"], ["00000000"]


class Commands(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def test_each_party_sees_only_its_own_output(self) -> None:
        for alice_has, bob_has, richer in (("f4240", "f423f", (YES, NO)), ("5", "5", (NO, NO)),
                                           ("ffffffff", "100000000", (NO, YES))):
            alice, bob = play(MILLIONAIRES, ["--input", alice_has], ["--input", bob_has])
            self.assertEqual((alice.code, bob.code), (0, 0), alice.err + bob.err)
            self.assertEqual((alice.report["alice"], bob.report["bob"]), richer)
            self.assertNotIn("bob", alice.report)
            self.assertNotIn("alice", bob.report)
            sent, received = alice.report["stats"], bob.report["stats"]
            self.assertEqual(sent["and_gates"], received["and_gates"])
            self.assertEqual(sent["bytes_sent"], received["bytes_received"])

    def test_with_a_key_strangers_are_dropped_and_secrets_are_never_shown(self) -> None:
        key = self.file("key", "c0ffee00c0ffee00c0ffee00\n")
        fortune = self.file("fortune", "5ec2e75ec2e7\r\n")
        with Garbler(MILLIONAIRES, "--input-file", fortune, "--psk-file", key) as garbler:
            for words in ([], ["--psk-file", self.file("other", "some other long key")]):
                stranger = garbler.evaluate("--input", "1", *words)
                self.assertEqual((stranger.code, stranger.report["status"]), (1, "error"))
            bob = garbler.evaluate("--input-file", "-", "--psk-file", key, stdin=b"7\n")
            alice = garbler.finish()
        self.assertEqual((alice.report["alice"], bob.report["bob"]), (YES, NO))
        self.assertEqual(alice.err.count("dropped a connection"), 2)
        for secret in ("c0ffee", "5ec2e7"):
            self.assertNotIn(secret, alice.text + alice.err + bob.text + bob.err)

    def test_many_runs_in_one_connection(self) -> None:
        fortunes = self.file("fortunes", "\ufeff4\r\n\n5\n 0x6 \n\n")
        alice, bob = play(MILLIONAIRES, ["--input", "5"], ["--inputs", fortunes])
        self.assertEqual(alice.report["runs"], [{"alice": answer} for answer in (YES, NO, NO)])
        self.assertEqual(bob.report["runs"], [{"bob": answer} for answer in (NO, NO, YES)])

        alice, bob = play(MILLIONAIRES, ["--input", "5"], ["--inputs", self.file("one", "6")])
        self.assertEqual((alice.report["alice"], bob.report["runs"]), (NO, [{"bob": YES}]))

        for words in (["--inputs", self.file("two", "1\n2\n")], ["--input", "1", "--runs", "2"]):
            for result in play(MILLIONAIRES, words, ["--inputs", fortunes]):
                self.assertEqual(result.code, 1)
                self.assertIn("the garbler 2 and the evaluator 3",
                              result.report["error"]["message"])

    def test_version_1_is_spoken_only_when_asked_for(self) -> None:
        old = ["--input", "7", "--protocol", "1"]
        alice, bob = play(MILLIONAIRES, old, old)
        self.assertEqual((alice.report["alice"], bob.report["bob"]), (NO, NO))
        for result in play(MILLIONAIRES, old, ["--input", "7"]):
            self.assertEqual(result.code, 1)
            self.assertIn("--protocol 1", result.report["error"]["message"])

    def test_a_different_program_is_refused_by_both(self) -> None:
        other = self.file("other.pcf2", MILLIONAIRES.read_text().replace("#*0110", "#*1001", 1))
        with Garbler(MILLIONAIRES, "--input", "1") as garbler:
            bob = quintet("evaluate", other, "--input", "1", "--connect", garbler.address, "--json")
            results = garbler.finish(), bob
        for result in results:
            self.assertEqual(result.code, 1)
            self.assertIn("different program", result.report["error"]["message"])

    def test_a_bad_peer_gives_an_error_and_no_output(self) -> None:
        for sends, stays, code, reason in ((b"", False, 1, "closed the connection"),
                                           (b"GET / HTTP/1.0\r\n\r\n", True, 1, "does not speak"),
                                           (b"quintet\0", True, 3, "sent nothing for 2 s")):
            with Garbler(MILLIONAIRES, "--input", "1", "--timeout", "2") as garbler:
                host, port = garbler.address.split(":")
                with socket.create_connection((host, int(port))) as peer:
                    peer.sendall(sends)
                    if not stays:
                        peer.close()
                    alice = garbler.finish()
            self.assertEqual(alice.code, code, alice.err)
            self.assertIn(reason, alice.report["error"]["message"])
            self.assertNotIn("alice", alice.report)

    def test_wrong_command_lines(self) -> None:
        garble = ["garble", MILLIONAIRES, "--listen", "127.0.0.1:0", "--timeout", "1"]
        not_a_circuit = self.file("blink.bs", "SET x, 1\n")
        cases: list[tuple[list[object], str]] = [
            (garble, "either --input or --input-file"),
            ([*garble, "--input", "12g4"], "character 3: expected a hexadecimal digit"),
            ([*garble, "--inputs", self.file("bad", "1\n\n2g\n")], "bad:3"),
            ([*garble, "--inputs", self.file("empty", "\n")], "an input for each run"),
            ([*garble, "--inputs", self.file("two", "1\n2"), "--runs", "3"], "there are 2 inputs"),
            ([*garble, "--inputs", self.folder / "two", "--protocol", "1"], "only one run"),
            ([*garble, "--input", "1", "--protocol", "3"], "--protocol"),
            ([*garble, "--input", "1", "--runs", "0"], "above zero"),
            ([*garble, "--input-file", self.folder / "missing"], "cannot read"),
            ([*garble, "--input-file", "-", "--psk-file", "-"], "standard input"),
            ([*garble, "--input", "1", "--psk-file", self.file("key", "short")], "shorter than"),
            (["evaluate", MILLIONAIRES, "--input", "1", "--connect", "7766"], "HOST:PORT"),
            (["garble", not_a_circuit, *garble[2:], "--input", "1"], "not a circuit"),
            (["export", not_a_circuit, "-o", self.folder / "out"], "not a circuit"),
            (["export", MILLIONAIRES, "-o", "-", "--json"], "cannot share"),
            (["bench", not_a_circuit, "--mode", "evaluate"], "not a circuit"),
            (["bench", MILLIONAIRES, "--repeat", "0"], "above zero"),
            (["bench", MILLIONAIRES, "--mode", "garble", "--alice", "1"], "inputs are zero"),
        ]
        for words, reason in cases:
            result = quintet(*words)
            self.assertEqual(result.code, 2, words)
            self.assertIn(reason, result.err)

    def test_a_port_in_use(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as holder:
            address = f"127.0.0.1:{holder.getsockname()[1]}"
            result = quintet("garble", MILLIONAIRES, "--input", "1", "--listen", address)
        self.assertEqual(result.code, 2)
        self.assertIn(f"cannot listen on {address}", result.err)

    def test_export_is_whole_or_absent(self) -> None:
        circuit = self.file("circuit.txt", "earlier")
        self.assertEqual(quintet("export", MILLIONAIRES, "-o", circuit, "--fuel", "9").code, 3)
        self.assertEqual(circuit.read_text(), "earlier")
        report = quintet("export", MILLIONAIRES, "-o", circuit, "--json").report
        self.assertEqual(report["input_bits"], {"alice": 64, "bob": 64})
        self.assertEqual(report["stats"]["and_gates"], circuit.read_text().count("AND"))
        self.assertEqual(quintet("export", MILLIONAIRES, "-o", "-").text, circuit.read_text())
        again = quintet("run", circuit, "--alice", "3", "--bob", "4", "--json")
        self.assertEqual(again.report["alice"], NO + YES)

    def test_bench(self) -> None:
        once = play(MILLIONAIRES, ["--input", "0"], ["--input", "0"])[0].report["stats"]
        for mode in ("garble", "evaluate"):
            report = quintet("bench", MILLIONAIRES, "--mode", mode, "--repeat", 7, "--json").report
            self.assertEqual(report["stats"]["and_gates"], 7 * once["and_gates"])
        tiers = quintet("bench", MILLIONAIRES, "--repeat", 2, "--json").report["tiers"]
        self.assertEqual([(row["tier"], row["instructions"]) for row in tiers],
                         [(tier, 2 * once["instructions"]) for tier in ("interp", "jit", "auto")])
        self.assertEqual([row["jit_instructions"] > 0 for row in tiers[:2]], [False, True])

    def test_bench_cuts_an_endless_program_short(self) -> None:
        endless = self.file("endless.bs", "GOTO 0\n")
        result = quintet("bench", endless, "--fuel", 1000, "--repeat", 3, "--tier", "jit", "--json")
        self.assertEqual((result.code, result.report["stats"]["instructions"]), (0, 3000))
        self.assertEqual(quintet("bench", endless, "--timeout", "50ms").code, 3)


if __name__ == "__main__":
    unittest.main()

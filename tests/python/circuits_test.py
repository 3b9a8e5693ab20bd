"""Circuits on Python integers, in the clear and between two parties."""
import itertools
import multiprocessing
import queue
import socket
import unittest
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn

import quintet
from guests import SOURCES, load, needs_numpy, start
from harness import ROOT

MILLIONAIRES = ROOT / "examples/pcf2/millionaires.pcf2"


class Clear(unittest.TestCase):
    def test_many_pairs_give_what_the_gates_mean(self) -> None:
        cases = list(itertools.product(range(4), range(4), range(2)))
        for bit_order, first_wire in ("lsb", 0), ("msb", 1):
            circuit = start("three.txt", bit_order=bit_order)
            results = circuit.compute_many((a, [b, c]) for a, b, c in cases)
            self.assertEqual([each.values for each in results],
                             [[a & b, a >> first_wire & 1 ^ c] for a, b, c in cases])
        self.assertEqual(circuit.compute_many([]), [])

    def test_inputs_mean_what_they_do_to_the_command(self) -> None:
        for order, (alice, bob) in itertools.product(
                ["lsb", "msb"], [(-1, [-2, 1]), (1, 5), (-2, [-1, 0]), (2, (3, 0))]):
            with self.subTest(order=order, alice=alice, bob=bob):
                report = quintet.run(SOURCES["three.txt"], alice=alice, bob=bob, bit_order=order)
                circuit = quintet.CircuitInstance(load("three.txt", bit_order=order))
                self.assertEqual(circuit.compute(alice, bob).values,
                                 [int(value, 16) for value in report["values"]])

    def test_pcf2_words_and_unread_input(self) -> None:
        circuit = quintet.CircuitInstance(quintet.Program(MILLIONAIRES))
        self.assertEqual(circuit.compute([0, 1], 2**32 - 1), quintet.Outputs([1], [0], []))
        self.assertEqual(circuit.compute(2**32, [0, 1]), quintet.Outputs([0], [0], []))
        with self.assertWarns(quintet.InputWarning) as caught:
            circuit.compute(2**200, 1)
        self.assertEqual(([str(caught.warning)], caught.filename), (circuit.warnings, __file__))
        with self.assertWarns(quintet.InputWarning) as caught:
            quintet.run(MILLIONAIRES, alice=2**200)
        self.assertEqual(caught.filename, __file__)

    def test_step_by_step(self) -> None:
        circuit = start("and.txt")
        circuit.set_inputs([(1, 3), (3, 2)])
        self.assertEqual(circuit.outputs(1), quintet.Outputs([], [], []))
        circuit.run()
        self.assertEqual(circuit.outputs(1), quintet.Outputs([2], [2], [2]))
        self.assertEqual(circuit.gates.non_xor, 2)
        self.assertRaisesRegex(quintet.UsageError, "no pair 2", circuit.outputs, 2)

    def test_an_input_that_does_not_fit_is_refused(self) -> None:
        circuit = start("three.txt")
        self.assertEqual((circuit.program.input_widths, circuit.program.output_widths),
                         ((2, 2, 1), (2, 1)))
        for alice, bob in (4, 0), (-3, 0), (0, 8), (0, -1), (0, [4, 0]), (0, [1]), (0, [1, 1, 1]):
            self.assertRaises(quintet.UsageError, circuit.compute, alice, bob)
        for alice in 1.0, "1", b"\1":
            self.assertRaises(TypeError, circuit.compute, alice)

    @needs_numpy
    def test_numpy_inputs(self) -> None:
        import numpy
        pairs = numpy.array([[1, 3], [3, 2]], numpy.uint8)
        self.assertEqual([each.bob for each in start("and.txt").compute_many(pairs)], [[1], [2]])
        self.assertEqual(start("three.txt").compute(3, numpy.array([2, 1])).values, [2, 0])


class Messages:
    """One end of a channel that sends a little at a time, and ignores the size asked for."""

    def __init__(self, outbox: "queue.Queue[bytes]", inbox: "queue.Queue[bytes]") -> None:
        self.outbox, self.inbox = outbox, inbox

    def send(self, data: bytes) -> int:
        self.outbox.put(data[:1000])
        return len(data[:1000])

    def receive(self, size: int) -> bytes:
        return self.inbox.get(timeout=60)

    def close(self) -> None:
        self.outbox.put(b"")


def messages() -> tuple[Any, Any]:
    there, back = queue.Queue[bytes](), queue.Queue[bytes]()
    return Messages(there, back), Messages(back, there)


def tcp() -> tuple[Any, Any]:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return socket.create_connection(server.getsockname()), server.accept()[0]


def files() -> tuple[Any, Any]:
    first, second = socket.socketpair()
    with first, second:
        return first.makefile("rwb"), second.makefile("rwb")


def play(alice: Callable[[Any], Any], bob: Callable[[Any], Any],
         connect: Callable[[], tuple[Any, Any]] = socket.socketpair) -> list[Any]:
    """Each party's result or error."""
    def side(party: Callable[[Any], Any], end: Any) -> Any:
        try:
            return party(end)
        except quintet.Error as error:
            return error
        finally:
            end.close()

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(side, (alice, bob), connect()))


class Parties(unittest.TestCase):
    def test_every_kind_of_channel(self) -> None:
        for connect in socket.socketpair, tcp, multiprocessing.Pipe, files, messages:
            with self.subTest(connect.__name__):
                alice, bob = play(lambda end: quintet.garble(MILLIONAIRES, 2**40, end),
                                  lambda end: quintet.evaluate(MILLIONAIRES, 7, end, tier="jit"),
                                  connect)
                self.assertEqual((alice.words, bob.words), ([1], [0]))
                self.assertGreater(bob.and_gates, 60)

    def test_many_runs_with_one_input_for_all(self) -> None:
        program = load("three.txt")
        blocks = list(itertools.product(range(4), range(2)))
        for runs in None, len(blocks):
            for result in play(lambda end: quintet.garble(program, 3, end, runs=runs),
                               lambda end: quintet.evaluate_many(program, blocks, end)):
                self.assertEqual([run.values for run in result.runs],
                                 [[b, 1 ^ c] for b, c in blocks])

    def test_a_party_runs_no_more_often_than_it_agreed_to(self) -> None:
        program = load("and.txt")
        for alice in (lambda end: quintet.garble(program, 3, end),
                      lambda end: quintet.garble_many(program, [3], end)):
            for error in play(alice, lambda end: quintet.evaluate_many(program, [1, 2], end)):
                self.assertEqual((type(error), error.code), (quintet.PeerError, "peer_mismatch"))

    def test_options_reach_the_program_and_the_protocol(self) -> None:
        source = SOURCES["three.txt"]
        options = {"protocol": 1, "bit_order": "msb"}
        _, bob = play(lambda end: quintet.garble(source, 2, end, **options),
                      lambda end: quintet.evaluate(source, [3, 0], end, **options))
        self.assertEqual(bob.values, [2, 1])
        _, bob = play(lambda end: quintet.garble(source, 2, end, protocol=1),
                      lambda end: quintet.evaluate(source, 0, end))
        self.assertIsInstance(bob, quintet.PeerError)
        with self.assertRaisesRegex(quintet.UsageError, "give it to the Program"):
            quintet.garble(load("and.txt"), 0, messages()[0], bit_order="msb")

    def test_unread_input_earns_a_warning(self) -> None:
        with self.assertWarns(quintet.InputWarning):
            alice, bob = play(lambda end: quintet.garble(MILLIONAIRES, 2**200, end),
                              lambda end: quintet.evaluate(MILLIONAIRES, 7, end))
        self.assertEqual((len(alice.warnings), bob.warnings), (1, []))

    def test_a_peer_that_leaves_or_is_silent(self) -> None:
        program = load("and.txt")
        for connect in socket.socketpair, tcp, multiprocessing.Pipe, messages:
            error, _ = play(lambda end: quintet.garble(program, 3, end), lambda end: None, connect)
            self.assertEqual((type(error), error.code), (quintet.PeerError, "connection"))
        ours, theirs = tcp()
        with ours, theirs:
            with self.assertRaises(quintet.LimitError):
                quintet.evaluate(program, 0, ours, timeout=0.02)
            self.assertIsNone(ours.gettimeout())
            self.assertFalse(ours.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))

    def test_a_channels_exception_comes_out_as_itself(self) -> None:
        raised = OSError("mine")

        def fail(argument: object) -> NoReturn:
            raise raised

        for method in "send", "receive":
            end, other_end = messages()
            other_end.close()
            setattr(end, method, fail)
            with self.assertRaises(OSError) as caught:
                quintet.evaluate(load("and.txt"), 0, end)
            self.assertIs(caught.exception, raised)
        self.assertRaises(TypeError, quintet.garble, load("and.txt"), 0, "localhost:9000")

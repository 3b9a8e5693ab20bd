"""Exceptions, signals, threads and lifetimes. A failure here may crash the interpreter."""
import copy
import gc
import itertools
import signal
import subprocess
import sys
import threading
import unittest
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn

import quintet
from guests import SOURCES, load, start
from quintet import Stop


def with_handler(name: str, attach: Callable[[Any], None]) -> Any:
    guest = start(name)
    attach(guest)
    return guest


def guests_calling(callback: Callable[..., Any]) -> dict[str, Any]:
    """An instance for each kind of callback."""
    pressed = with_handler("button.bs", lambda board: board.on_output(callback))
    pressed.set_pin(3, True)
    return {
        "poll": start("spin.psc", poll=callback),
        "trace": start("spin.psc", trace=callback),
        "dump_jit": start("spin.psc", tier="jit", dump_jit=callback),
        "print": start("print.ksasm", print=callback),
        "read": with_handler("device.ksasm", lambda guest: guest.attach_device(7, read=callback)),
        "write": with_handler("device.ksasm", lambda guest: guest.attach_device(7, write=callback)),
        "debug": with_handler("device.ksasm", lambda guest: guest.on_debug(callback)),
        "frame": with_handler("device.ksasm", lambda guest: guest.on_frame(callback)),
        "wait": with_handler("button.bs", lambda guest: guest.on_wait(callback)),
        "output": pressed,
        "interrupt": with_handler("interrupt.psc", lambda guest: guest.on_interrupt(callback)),
    }


class Exceptions(unittest.TestCase):
    def test_each_callbacks_exception_comes_out_as_itself(self) -> None:
        def fail(*arguments: object) -> NoReturn:
            raise raised

        for raised in KeyError("mine"), SystemExit(3):
            for kind, guest in guests_calling(fail).items():
                with self.subTest(kind), self.assertRaises(type(raised)) as caught:
                    guest.run()
                self.assertIs(caught.exception, raised)
        raised = quintet.LimitError("mine", "out_of_fuel")
        with self.assertRaises(quintet.LimitError) as limit:
            quintet.run(SOURCES["spin.psc"], format="psc", check=False, poll=fail)
        self.assertIs(limit.exception, raised)

    def test_a_callback_that_cannot_even_be_entered(self) -> None:
        def descend() -> None:
            guest = start("interrupt.psc")
            guest.on_interrupt(lambda *arguments: descend())
            guest.run()

        self.addCleanup(sys.setrecursionlimit, sys.getrecursionlimit())
        for limit in range(100, 112):
            sys.setrecursionlimit(limit)
            with self.assertRaisesRegex(Exception, "recursion depth"):
                descend()

    def test_ctrl_c_stops_a_run(self) -> None:
        self.addCleanup(signal.signal, signal.SIGALRM,
                        signal.signal(signal.SIGALRM, signal.default_int_handler))
        plain = start("spin.psc")
        busy = with_handler("interrupt.psc", lambda guest: guest.on_interrupt(max))
        for guest in [plain] * 3 + [busy] * 30:
            guest.reset()
            with self.assertRaises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.003)
                guest.run()
        self.assertEqual(plain.run(5), Stop.OUT_OF_FUEL)

    def test_a_callback_cannot_upset_its_instance(self) -> None:
        machine, refused = start("device.ksasm"), []

        def read(offset: int, size: int) -> bytes:
            for call in machine.run, machine.reset, lambda: machine.attach_device(7):
                with self.assertRaisesRegex(quintet.UsageError, "a callback cannot"):
                    call()
                refused.append(call)
            return bytes(size)

        machine.attach_device(7, read=read)
        machine.run()
        machine.read(4096)  # which reaches the device outside a run
        self.assertEqual(len(refused), 6)


class Threads(unittest.TestCase):
    def test_other_threads_go_on_during_a_run(self) -> None:
        """Neither guest ends, so both are running when this thread gets to cancel them."""
        started = threading.Barrier(3)
        guests = [start("device.ksasm") for _ in range(2)]
        endless = [start("spin.psc") for _ in range(2)]
        for guest, inner in zip(guests, endless):
            guest.on_debug(lambda text, inner=inner: (started.wait(), inner.run()))
        with ThreadPoolExecutor() as pool:
            runs = [pool.submit(guest.run) for guest in guests]
            started.wait()
            threading.Event().wait(0.05)
            for inner in endless:
                inner.cancel()
            self.assertEqual([run.result() for run in runs], [Stop.ENDED] * 2)
        self.assertEqual([inner.report()["status"] for inner in endless], ["interrupted"] * 2)

    def test_threads_that_share_an_instance_take_turns(self) -> None:
        guest = start("spin.psc")
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: (guest.run(10_000), guest.report()), range(200)))
        self.assertEqual(guest.stats.instructions, 2_000_000)

    def test_python_exits_cleanly_under_daemon_threads(self) -> None:
        script = """if True:
            import threading, time, guests
            busy = guests.start("interrupt.psc")
            busy.on_interrupt(max)
            for guest in busy, guests.start("spin.psc"):
                threading.Thread(target=guest.run, daemon=True).start()
            time.sleep(0.05)"""
        done = subprocess.run([sys.executable, "-Bc", script], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))


class Lifetimes(unittest.TestCase):
    def test_a_view_outlasts_everything_in_any_order(self) -> None:
        for order in itertools.permutations(["close program", "reset", "close", "drop"]):
            program = load("core.dsg")
            core = quintet.DsgInstance(program)
            core.run(3)
            early = core.region(1).data
            core.run()
            late = core.region(1).data[:4]
            steps = {"close program": program.close, "reset": core.reset, "close": core.close}
            for step in order[:order.index("drop")]:
                try:
                    steps[step]()
                except quintet.UsageError as error:
                    self.assertIn("is closed", str(error))
            del program, core, steps
            self.assertEqual((early[0], early[-1], late[0]), (0, 0, 7))

    def test_an_instance_runs_again_beside_its_old_views(self) -> None:
        core = start("core.dsg")
        core.program.close()
        core.run()
        old = core.region(1).data
        core.reset()
        self.assertEqual(core.regions, {})
        core.run()
        core.write(1 << 27, [8])
        self.assertEqual((old[0], core.region(1).data[0]), (7, 8))

    def test_a_finalizer_may_use_what_dies_with_it(self) -> None:
        seen = []

        class Cycle:
            def __init__(self, core: Any) -> None:
                core.run()
                self.itself, self.core, self.view = self, core, core.region(1).data

            def __del__(self) -> None:
                seen.append((self.view[0], self.core.read(1 << 27)))

        Cycle(start("core.dsg"))
        gc.collect()
        self.assertEqual(seen, [(7, [7])])

    def test_a_callback_may_close_its_instance(self) -> None:
        guest = start("interrupt.psc")
        guest.on_interrupt(lambda *arguments: guest.close())
        self.assertEqual(guest.run(100), Stop.OUT_OF_FUEL)
        guest.cancel()
        self.assertRaisesRegex(quintet.UsageError, "is closed", guest.run)

    def test_dropping_an_instance_frees_it(self) -> None:
        def mapped_bytes() -> int:
            with open("/proc/self/statm") as counts:
                return int(counts.read().split()[0]) * 4096

        before = mapped_bytes()
        for _ in range(500):
            core = start("core.dsg")
            core.run()
            core.region(1)
        self.assertLess(mapped_bytes() - before, 300 << 20)

    def test_a_handle_cannot_be_copied(self) -> None:
        self.assertRaises(TypeError, copy.copy, start("spin.psc"))

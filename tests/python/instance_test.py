"""Programs and instances, and each format's own calls."""
import io
import unittest

import quintet
from guests import REGION_SIZE, SPEC, load, needs_numpy, start
from quintet import PAUSE, RegionKind, Stop


class Programs(unittest.TestCase):
    def test_any_bytes_load(self) -> None:
        for content in SPEC, bytearray(SPEC), memoryview(SPEC).cast("I"):
            self.assertEqual(quintet.Program(content).format, "dsg")

    def test_assemble_disassemble_and_check(self) -> None:
        image = quintet.Program(load("button.bs").assemble(), format="pru")
        image.check()
        self.assertIn("WAIT 1", image.disassemble())
        with self.assertRaises(quintet.ProgramError) as caught:
            quintet.Program(SPEC[:-6], name="short.dsg").check()
        self.assertEqual(caught.exception.file, "short.dsg")

    def test_options_have_their_places(self) -> None:
        with self.assertRaisesRegex(quintet.UsageError, "of an instance"):
            load("core.dsg", tier="jit")
        with self.assertRaisesRegex(quintet.UsageError, "of a program"):
            start("core.dsg", max_memory=1)
        with self.assertRaisesRegex(quintet.UsageError, "cannot run a dsg"):
            quintet.PruInstance(load("core.dsg"))


class Instances(unittest.TestCase):
    def test_fuel_resuming_and_memory(self) -> None:
        for tier in "interp", "jit":
            guest = start("spin.psc", tier=tier)
            self.assertEqual([guest.run(fuel=10), guest.run(11)], [Stop.OUT_OF_FUEL] * 2)
            self.assertEqual(guest.read(0x10), [11])
            self.assertIn("spin.psc:2", guest.position)
            self.assertEqual(guest.stats.instructions, 21)
            self.assertEqual(guest.stats.compilations > 0, tier == "jit")
            self.assertEqual(guest.hot_places(1)[0].compiled, tier == "jit")
            guest.write(0x10, [-1, 2**70 + 5])
            self.assertEqual(guest.read(0x10, 2), [0xFFFF, 5])
            guest.reset()
            self.assertEqual(guest.read(0x10, 2), [0, 0])

    def test_time_and_cancelling(self) -> None:
        guest = start("spin.psc", timeout=0.01)
        self.assertEqual(guest.run(), Stop.TIMED_OUT)
        guest.cancel()
        self.assertEqual(guest.run(), Stop.CANCELLED)

    def test_text_callbacks(self) -> None:
        trace, dump = io.StringIO(), io.StringIO()
        start("spin.psc", trace=trace.write).run(3)
        start("spin.psc", tier="jit", dump_jit=dump.write, verify=True).run(3)
        self.assertEqual(trace.getvalue().count("INC"), 2)
        self.assertIn("ret", dump.getvalue())
        printed: list[str] = []
        start("print.ksasm", print=printed.append).run()
        self.assertEqual("".join(printed), "> Unsigned:4 Unsigned:2\n")


class Formats(unittest.TestCase):
    def test_dsg(self) -> None:
        core = start("core.dsg", layout="v6")
        self.assertEqual(core.run(), Stop.ENDED)
        filled, unfilled = core.regions.values()
        self.assertEqual((filled.size, filled.written, filled.label), (REGION_SIZE, 4, None))
        self.assertEqual((unfilled.kind, unfilled.label, len(unfilled.data)),
                         (RegionKind.UNFILLED, 5, 0))
        self.assertEqual(core.region(0).kind, RegionKind.EMPTY)
        self.assertEqual(core.image()[filled.offset:unfilled.offset], filled.data)
        self.assertIn("v6", core.summary())

    @needs_numpy
    def test_numpy_views_a_region_in_place(self) -> None:
        import numpy
        core = start("core.dsg")
        core.run()
        words = numpy.frombuffer(core.region(1).data, "<u4")
        core.write(1 << 27 | 4, b"\x09")
        self.assertEqual(words[:3].tolist(), [7, 9, 0])
        self.assertFalse(words.flags.writeable)
        self.assertTrue(numpy.shares_memory(words, numpy.asarray(core.region(1).data)))

    def test_ksasm(self) -> None:
        machine, log = start("device.ksasm"), []
        machine.attach_device(7, read=lambda offset, size: bytes([offset] * size),
                              write=lambda offset, data: log.append((offset, data)))
        machine.on_debug(log.append)
        machine.on_frame(lambda frames: PAUSE if frames == 2 else True)
        self.assertEqual(machine.run(), Stop.PAUSED)
        self.assertEqual(log, [(11, b"\n"), b"."] * 2)
        self.assertEqual((machine.frames, len(machine.terminal.splitlines())), (2, 16))
        machine.attach_device(7, read=lambda offset, size: b"too long")
        with self.assertRaisesRegex(quintet.UsageError, "gave 8"):
            machine.run()

    def test_pru(self) -> None:
        board, waits, outputs = start("button.bs"), [], []
        board.on_wait(waits.append)
        board.on_output(lambda *event: outputs.append(event) or PAUSE)
        board.advance_clock(500)
        board.set_pin(3, True, time_us=2200)
        self.assertEqual([board.run(), board.run()], [Stop.PAUSED, Stop.ENDED])
        self.assertEqual((waits, outputs), ([1500, 2500], [(2500, "PWM", 1, 2)]))
        self.assertEqual((board.pin(3), board.time_us, board.returns), (True, 2500, [2]))
        self.assertEqual(board.read(*board.find_variable("waits")), [2])
        board.clear_records()
        self.assertEqual(board.returns, [])
        self.assertRaises(quintet.UsageError, board.pin, 259)

    def test_psc(self) -> None:
        controller = start("interrupt.psc", tier="jit")

        def double(number: int, address: int, count: int) -> object:
            [word] = controller.read(address, count)
            controller.write(address, [2 * word])
            return PAUSE if word > 500 and number == 5 else None

        controller.on_interrupt(double)
        self.assertEqual((controller.run(), controller.read(0x10)), (Stop.PAUSED, [1022]))
        controller.on_interrupt(None)
        controller.run(3)
        self.assertEqual(len(controller.report()["interrupts"]), 1)
        controller.write(0xB000 + 160 * 2 + 3, [0xF800])
        self.assertEqual(controller.screen()[2, 3], 0xF800)
